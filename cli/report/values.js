// The page's stored numbers: decoding them, and writing them for people.
"use strict";

const report = JSON.parse(document.getElementById("report").textContent);

/** A new element. Strings among its children become text. */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Stored array number `id`. A complex one alternates real and imaginary parts. */
function storedArray(id) {
  const [type, text] = report.arrays[id].split(":");
  const bytes = Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
  return type === "f64" ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
}

function traceValues(trace) {
  const values = storedArray(trace.y);
  if (trace.minus === undefined) return values;
  const minus = storedArray(trace.minus);
  return values.map((value, n) => value - minus[n]);
}

/** The numbers that a view plots for a trace; null where there is none. */
function plottedValues(trace, view) {
  const values = traceValues(trace);
  const finite = (value) => (Number.isFinite(value) ? value : null);
  if (view === "value") return Array.from(values, finite);
  const convert =
    view === "decibels"
      ? (re, im) => 20 * Math.log10(Math.hypot(re, im))
      : (re, im) => (Math.atan2(im, re) * 180) / Math.PI;
  return Array.from({ length: values.length / 2 }, (_, n) =>
    finite(convert(values[2 * n], values[2 * n + 1])),
  );
}

/** "13.2 ns". Units that take no prefix get a plain number. */
function quantity(value, unit, digits) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (["", "dB", "%", "°"].includes(unit) || size === 0) {
    const extreme = size !== 0 && (size < 1e-3 || size >= 1e6);
    return `${extreme ? rounded.toExponential() : rounded} ${unit}`.trim();
  }
  const power = Math.max(-5, Math.min(4, Math.floor(Math.log10(size) / 3 + 1e-12)));
  const prefix = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"][power + 5];
  return `${Number((rounded / 1000 ** power).toPrecision(digits))} ${prefix}${unit}`;
}

/** Ticks for dygraphs: decades on a wide logarithmic axis, and round steps otherwise. */
function ticks(axis, spacingPixels) {
  return (low, high, pixels) => {
    const most = Math.max(2, pixels / spacingPixels);
    const places = [];
    if (axis.log && high > 10 * low) {
      const stride = Math.ceil(Math.log10(high / low) / most);
      const factors = 3 * Math.log10(high / low) <= most ? [1, 2, 5] : [1];
      for (let n = stride * Math.floor(Math.log10(low) / stride); 10 ** n <= high; n += stride) {
        places.push(...factors.map((factor) => factor * 10 ** n).filter((v) => v >= low && v <= high));
      }
    } else if (high > low) {
      const least = (high - low) / most;
      const decade = 10 ** Math.floor(Math.log10(least));
      const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
      const first = Math.ceil(low / step);
      for (let n = 0; n <= most && (first + n) * step <= high; n++) places.push((first + n) * step);
    }
    return places.map((v) => ({ v, label: quantity(v, axis.unit, 10) }));
  };
}
