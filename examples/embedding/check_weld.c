/* steelclause export ../fillet-weld.toml --to c -o weld
   gcc -std=c99 check_weld.c weld.c -lm -o check_weld */
#include <stdio.h>

#include "weld.h"

int main(void)
{
    /* The units are beside each member in weld.h. One that is left unset is refused, not taken as zero. */
    weld_inputs joint = weld_unset_inputs();
    joint.leg_size = 9;
    joint.weld_length = 250;
    joint.plate_thickness = 12;
    joint.weld_tensile_strength = 600;
    joint.base_tensile_strength = 490;
    joint.tension = 900;

    weld_result result;
    if (weld_run(&joint, &result) == WELD_STATUS_BAD_INPUT) {
        fprintf(stderr, "%s: %s\n", result.culprit, result.error);
        return result.status;
    }
    printf("capacity %.0f kN\n", result.values.capacity.number);
    for (int i = 0; i < result.out_of_range_count; i++) puts(result.out_of_range[i].message);
    printf("%s, ratio %.3f\n", result.plain_pass ? "PASS" : "NOT ACCEPTED", result.ratio);
    return result.status;
}
