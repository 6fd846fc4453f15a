/* Part of a network from sparelink.
 *
 * Runs the firmware on a host, and prints its register writes as an image for the bench. The
 * arguments are the dead parts, such as 6, 6:7, core:7, interface:7 or spare:7.2, also with commas between.
 */
#include <stdio.h>
#include <string.h>

#include "../firmware/noc.h"

static void print_write(void *file, uint32_t address, uint32_t data)
{
    fprintf(file, "%08lx %08lx\n", (unsigned long)address, (unsigned long)data);
}

int main(int count, char **arguments)
{
    static const char *const names[NOC_PARTS] = {NOC_PART_NAMES};
    static uint8_t dead[NOC_PARTS];
    for (int index = 1; index < count; index++) {
        for (char *name = strtok(arguments[index], ","); name; name = strtok(NULL, ",")) {
            unsigned part = 0;
            while (part < NOC_PARTS && strcmp(names[part], name) != 0)
                part++;
            if (part == NOC_PARTS) {
                fprintf(stderr, "error: `%s` is no part; manifest.json lists the parts\n", name);
                return 2;
            }
            dead[part] = 1;
        }
    }
    unsigned cut_off = noc_recover(dead, print_write, stdout);
    if (cut_off > 0)
        fprintf(stderr, "these faults are fatal: they cut off %u of the cores\n", cut_off);
    return 0;
}
