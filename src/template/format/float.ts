/** The number 0.digits × 10^point. Zero has no digits, and no other number has a trailing zero. */
interface Decimal {
  digits: string;
  point: number;
}

/** A finite number, without its sign, as Go's strconv writes it. No precision means the fewest digits that are exact. */
export function formatFloat(value: number, verb: string, precision?: number): string {
  const magnitude = Math.abs(value);
  switch (verb) {
    case "b": {
      const { mantissa, exponent } = binary(magnitude);
      return `${mantissa.toString()}p${signed(exponent, 1)}`;
    }
    case "x":
      return hexadecimal(magnitude, precision);
    case "e":
      return scientific(rounded(exact(magnitude), (precision ?? 6) + 1), precision ?? 6);
    case "f": {
      const decimal = exact(magnitude);
      return positional(rounded(decimal, decimal.point + (precision ?? 6)), precision ?? 6);
    }
    default:
      return general(magnitude, precision === 0 ? 1 : precision);
  }
}

function general(magnitude: number, precision?: number): string {
  const decimal = precision === undefined ? shortest(magnitude) : rounded(exact(magnitude), precision);
  const { digits, point } = decimal;
  if (digits === "") return "0";
  if (point <= -4 || point > (precision ?? 6)) return scientific(decimal, digits.length - 1);
  return positional(decimal, Math.max(digits.length - point, 0));
}

function scientific({ digits, point }: Decimal, places: number): string {
  const all = digits.padEnd(places + 1, "0");
  return `${all.charAt(0)}${fraction(all.slice(1))}e${signed(digits === "" ? 0 : point - 1, 2)}`;
}

function positional({ digits, point }: Decimal, places: number): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  const rest = point > 0 ? digits.slice(point) : "0".repeat(-point) + digits;
  return whole + fraction(rest.padEnd(places, "0").slice(0, places));
}

function hexadecimal(magnitude: number, precision?: number): string {
  if (magnitude === 0) return `0x0${fraction("0".repeat(precision ?? 0))}p+00`;
  let { mantissa, exponent } = binary(magnitude);
  for (; mantissa < 1n << 52n; exponent--) mantissa <<= 1n;
  if (precision !== undefined && precision < 13) {
    const unit = 1n << BigInt(52 - 4 * precision);
    const halfToEven = unit / 2n - 1n + ((mantissa / unit) % 2n);
    mantissa = ((mantissa + halfToEven) / unit) * unit;
    if (mantissa >= 1n << 53n) [mantissa, exponent] = [mantissa >> 1n, exponent + 1];
  }
  const digits = withoutTrailingZeros(mantissa.toString(16)).slice(1);
  return `0x1${fraction(digits.padEnd(precision ?? 0, "0"))}p${signed(exponent + 52, 2)}`;
}

function fraction(digits: string): string {
  return digits === "" ? "" : `.${digits}`;
}

function signed(exponent: number, width: number): string {
  return (exponent < 0 ? "-" : "+") + String(Math.abs(exponent)).padStart(width, "0");
}

function binary(magnitude: number): { mantissa: bigint; exponent: number } {
  const bits = new BigUint64Array(Float64Array.of(magnitude).buffer)[0] ?? 0n;
  const biased = Number(bits >> 52n);
  return { mantissa: BigInt.asUintN(52, bits) + (biased > 0 ? 1n << 52n : 0n), exponent: Math.max(biased, 1) - 1075 };
}

function shortest(magnitude: number): Decimal {
  const [mantissa = "", exponent] = magnitude.toExponential().split("e");
  return { digits: withoutTrailingZeros(mantissa.replace(".", "")), point: Number(exponent) + 1 };
}

/** Every digit. `toFixed` will not do: it rounds a half up where Go rounds it to even, and stops at 100 digits. */
function exact(magnitude: number): Decimal {
  if (magnitude === 0) return { digits: "", point: 0 };
  const { mantissa, exponent } = binary(magnitude);
  const digits = (exponent < 0 ? mantissa * 5n ** BigInt(-exponent) : mantissa << BigInt(exponent)).toString();
  return { digits: withoutTrailingZeros(digits), point: digits.length + Math.min(exponent, 0) };
}

function rounded({ digits, point }: Decimal, count: number): Decimal {
  if (count >= digits.length) return { digits, point };
  if (count < 0) return { digits: "", point };
  const kept = BigInt(digits.slice(0, count));
  const rest = digits.slice(count);
  const up = rest === "5" ? kept % 2n === 1n : rest > "5";
  const result = (up ? kept + 1n : kept).toString();
  return { digits: withoutTrailingZeros(result), point: up ? point + result.length - count : point };
}

function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}
