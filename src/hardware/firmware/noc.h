/* Part of a network from sparelink.
 *
 * The registers behind the APB port, and the routine that sets them after a fault.
 */
#ifndef NOC_H
#define NOC_H

#include <stdint.h>

#include "noc_design.h"

/* Byte addresses of 32-bit registers. A switch is given by its index, which counts from 0. */
#define NOC_ADDRESS(block, word) ((((uint32_t)(block) << NOC_WORD_BITS) + (uint32_t)(word)) * 4u)

/* While this is 1, the network is empty and no core starts a packet. It can be read. */
#define NOC_HOLD NOC_ADDRESS(0, 0)

/* The way into the network that a core uses. A packet to or from a core that is off is discarded. It
 * can be read. */
#define NOC_CORE(id) NOC_ADDRESS(0, 1 + (id))
#define NOC_CORE_OFF 0u
#define NOC_CORE_ON_OWN 1u
#define NOC_CORE_ON_SPARE 2u

/* The id that a spare core works as, which is its own while it is idle. The spare cores have the last
 * ids. The core sees it on its port `works_as`. */
#define NOC_WORKS_AS(id) NOC_ADDRESS(0, 1 + NOC_SPARE_CORES + (id))

/* A bit for each port that the switch listens to: its links, its own cores, and the spare links. It
 * takes NOC_OPEN_WORDS words, from the low bits of this one on. */
#define NOC_OPEN_PORTS(index) NOC_ADDRESS(1 + (index), 0)

/* A table has an entry for each core, from the low bits of its first word on. An entry is the port of
 * a link. With NOC_TABLES_BY_INPUT, each link's input has a table, whose entries do not count that
 * link, and a last table serves the switch's cores. Otherwise table 0 serves all. */
#define NOC_ENTRY_BITS 4u
#define NOC_ENTRIES_IN_WORD 8u
#define NOC_TABLE_WORDS ((NOC_CORES + NOC_ENTRIES_IN_WORD - 1) / NOC_ENTRIES_IN_WORD)
#define NOC_TABLE(index, table, word) \
    NOC_ADDRESS(1 + (index), NOC_OPEN_WORDS + (table) * NOC_TABLE_WORDS + (word))

/* No switch, or no part. */
#define NOC_NONE UINT16_MAX

/* C has no empty array, and a design may have no link or no spare core. */
#define NOC_SPARE_SLOTS (NOC_SPARE_CORES > 0 ? NOC_SPARE_CORES : 1u)
#define NOC_LINK_SLOTS (NOC_LINKS > 0 ? NOC_LINKS : 1u)

/* A one-way link. Those of one switch stand together, in the order of its ports. */
struct noc_link {
    uint16_t to, part, part_back;
};

struct noc_core {
    uint16_t own, alternate, core_part, interface_part, spare_part;
    uint8_t own_port, spare_port, has_traffic;
};

extern const uint16_t noc_first_link[NOC_SWITCHES + 1];
extern const struct noc_link noc_links[NOC_LINK_SLOTS];
extern const struct noc_core noc_cores[NOC_CORES];
/* For each core, the spare cores of its kind, from the one that its traffic is nearest to. */
extern const uint16_t noc_spare_cores[NOC_CORES][NOC_SPARE_SLOTS];

/* After noc_recover, the id that each core works as. Moving a core's state there is your job. */
extern uint16_t noc_works_as[NOC_CORES];

/* Makes one write on the APB port. */
typedef void (*noc_write_fn)(void *context, uint32_t address, uint32_t data);

/* Brings the network to working order from any state. `dead` is not 0 for each part that your
 * self-test found dead: see NOC_SWITCH_1 and the like. The routes join all the cores that are left,
 * and cannot deadlock. They heed no link capacity and no hop limit. Each core with traffic that is dead
 * or cut off gets the first spare core that is left for it.
 *
 * It returns how many get none, so 0 if the design survives. It works in static
 * memory, and must not be called twice at once. */
unsigned noc_recover(const uint8_t dead[NOC_PARTS], noc_write_fn write, void *context);

#endif
