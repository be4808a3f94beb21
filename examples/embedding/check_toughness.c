/* steelclause export ../brittle-fracture.toml --to c -o toughness
   gcc -std=c99 check_toughness.c toughness.c -lm -o check_toughness */
#include <stdio.h>

#include "toughness.h"

int main(void)
{
    /* The units are beside each member in toughness.h. One that is left unset is refused, not taken as zero. */
    toughness_inputs end = toughness_unset_inputs();
    end.yield_stress = 365;
    end.tensile_strength = 520;
    end.uniform_elongation = 18;
    end.charpy_energy = 150;
    end.beam_depth = 600;
    end.flange_width = 300;
    end.web_thickness = 12;
    end.thickness = 25;
    end.shear_span = 3000;
    end.beam_rotation = 0.02;
    end.macro_skeleton_strain = 0.5;
    end.detail = "jass6-scallop";
    end.crack_depth = 0.5;
    end.temperature = 10;
    end.strain_rate = 0.1;

    toughness_result result;
    if (toughness_run(&end, &result) == TOUGHNESS_STATUS_BAD_INPUT) {
        fprintf(stderr, "%s: %s\n", result.culprit, result.error);
        return result.status;
    }
    const toughness_value required = result.values.peak_required_charpy;
    if (required.state == TOUGHNESS_VALUE_PRESENT) printf("needs %.1f J\n", required.number);
    else puts("no toughness is enough");
    for (int i = 0; i < result.out_of_range_count; i++) puts(result.out_of_range[i].message);
    for (int i = 0; i < result.remarks_count; i++) puts(toughness_remark_text(result.remarks[i]));
    puts(result.plain_pass ? "PASS" : "NOT ACCEPTED");
    return result.status;
}
