// The reference that differential.test.ts compares with: Go's text/template, Sprig, and three functions as Helm has
// them. It reads a JSON list of {template, data} and writes a JSON list of {output} or {error}.
package main

import (
	"encoding/json"
	"errors"
	"log"
	"os"
	"strings"
	"text/template"

	"github.com/Masterminds/sprig/v3"
	"sigs.k8s.io/yaml"
)

var sprigFunctions = sprig.TxtFuncMap()

func main() {
	// Sprig hides the built-in slice behind one that takes no strings.
	delete(sprigFunctions, "slice")
	var cases []struct {
		Template string
		Data     any
	}
	decoder := json.NewDecoder(os.Stdin)
	decoder.UseNumber()
	if err := decoder.Decode(&cases); err != nil {
		log.Fatal(err)
	}
	results := make([]map[string]string, len(cases))
	for i, c := range cases {
		if output, err := render(c.Template, withNumbers(c.Data)); err != nil {
			results[i] = map[string]string{"error": err.Error()}
		} else {
			results[i] = map[string]string{"output": output}
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(results); err != nil {
		log.Fatal(err)
	}
}

func render(text string, data any) (string, error) {
	root := template.New("main")
	execute := func(name string, dot any) (string, error) {
		var output strings.Builder
		err := root.ExecuteTemplate(&output, name, dot)
		return output.String(), err
	}
	helm := template.FuncMap{"include": execute, "required": required, "toYaml": toYaml}
	if _, err := root.Funcs(sprigFunctions).Funcs(helm).Parse(text); err != nil {
		return "", err
	}
	return execute("main", data)
}

func required(message string, value any) (any, error) {
	if value == nil || value == "" {
		return nil, errors.New(message)
	}
	return value, nil
}

func toYaml(value any) (string, error) {
	text, err := yaml.Marshal(value)
	return strings.TrimSuffix(string(text), "\n"), err
}

// withNumbers makes an int of each whole number, and a float64 of the others.
func withNumbers(value any) any {
	switch value := value.(type) {
	case json.Number:
		if whole, err := value.Int64(); err == nil {
			return int(whole)
		}
		float, _ := value.Float64()
		return float
	case []any:
		for i, item := range value {
			value[i] = withNumbers(item)
		}
		return value[:len(value):len(value)]
	case map[string]any:
		for key, item := range value {
			value[key] = withNumbers(item)
		}
	}
	return value
}
