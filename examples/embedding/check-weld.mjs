// steelclause export ../fillet-weld.toml --to js -o weld.mjs
// node check-weld.mjs
import { run } from "./weld.mjs";

const result = run({
    leg_size: 9, weld_length: 250, plate_thickness: 12, // mm
    weld_tensile_strength: 600, base_tensile_strength: 490, // MPa
    tension: 900, // kN
});
const { value, unit } = result.values.capacity;
console.log(`capacity ${value.toFixed(0)} ${unit}`);
for (const breach of result.out_of_range) console.log(breach.message);
console.log(`${result.plain_pass ? "PASS" : "NOT ACCEPTED"}, ratio ${result.ratio.toFixed(3)}`);
