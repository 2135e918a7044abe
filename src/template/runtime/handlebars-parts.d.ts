// Handlebars has types for its entry point alone.
declare module "handlebars/dist/cjs/*" {
  const part: unknown;
  export default part;
}
