/* Part of a network from sparelink.
 *
 * Works out routing tables for any diagnosed faults, and loads them.
 *
 * The routes are up/down: the switches that are left are ranked from a root, and no route goes
 * toward the root again once it has gone away from it. So no cycle of waiting packets can form.
 */
#include "noc.h"

#define FAR UINT16_MAX

uint16_t noc_works_as[NOC_CORES];

/* For each switch: its connected component, and its place in `ranked`. */
static uint16_t component[NOC_SWITCHES], rank[NOC_SWITCHES];
/* The switches of the component that was searched last, in the order in which they were found. */
static uint16_t ranked[NOC_SWITCHES];
/* For the destination in hand: each switch's hops to it, and whether they all lead down. */
static uint16_t hops[NOC_SWITCHES];
static uint8_t goes_down[NOC_SWITCHES];
/* For the destinations of one table word, the port that each switch takes. */
static uint8_t ports[NOC_SWITCHES][NOC_ENTRIES_IN_WORD];
/* How many destinations each link serves so far. */
static uint16_t served[NOC_LINK_SLOTS];

static unsigned links_at(unsigned at)
{
    return (unsigned)(noc_first_link[at + 1] - noc_first_link[at]);
}

/* A link that is dead in one direction is used in neither. */
static int link_works(const uint8_t *dead, const struct noc_link *link)
{
    return !dead[link->to] && !dead[link->part] && !dead[link->part_back];
}

/* Ranks the switches that `root` reaches, breadth first, and returns their number. */
static unsigned search_from(const uint8_t *dead, unsigned root)
{
    unsigned count = 1;
    ranked[0] = component[root] = (uint16_t)root;
    for (unsigned next = 0; next < count; next++) {
        unsigned at = ranked[next];
        rank[at] = (uint16_t)next;
        for (unsigned index = noc_first_link[at]; index < noc_first_link[at + 1]; index++) {
            const struct noc_link *link = &noc_links[index];
            if (link_works(dead, link) && component[link->to] == NOC_NONE) {
                component[link->to] = (uint16_t)root;
                ranked[count++] = link->to;
            }
        }
    }
    return count;
}

/* How a core reaches the component of `root`. It uses its own switch where it can. */
static uint32_t way_in(const uint8_t *dead, const struct noc_core *core, unsigned root)
{
    if (root == NOC_NONE || dead[core->core_part] || dead[core->interface_part])
        return NOC_CORE_OFF;
    if (component[core->own] == root)
        return NOC_CORE_ON_OWN;
    if (core->alternate != NOC_NONE && !dead[core->spare_part] && component[core->alternate] == root)
        return NOC_CORE_ON_SPARE;
    return NOC_CORE_OFF;
}

static void forget_components(void)
{
    for (unsigned at = 0; at < NOC_SWITCHES; at++)
        component[at] = NOC_NONE;
}

/* Hands out the spare cores that the component of `root` reaches, and returns how many cores with
 * traffic are left without. */
static unsigned take_over(const uint8_t *dead, unsigned root)
{
    unsigned cut_off = 0;
    for (unsigned id = 0; id < NOC_CORES; id++)
        noc_works_as[id] = (uint16_t)id;
    for (unsigned id = 0; id < NOC_CORES; id++) {
        int is_served = !noc_cores[id].has_traffic || way_in(dead, &noc_cores[id], root) != NOC_CORE_OFF;
        for (unsigned choice = 0; choice < NOC_SPARE_SLOTS && !is_served; choice++) {
            unsigned spare = noc_spare_cores[id][choice];
            is_served = spare != NOC_NONE && noc_works_as[spare] == spare
                && way_in(dead, &noc_cores[spare], root) != NOC_CORE_OFF;
            if (is_served)
                noc_works_as[spare] = (uint16_t)id;
        }
        cut_off += !is_served;
    }
    return cut_off;
}

/* The lowest switch of the component that serves the most cores with traffic, and among equals needs
 * the fewest spare cores, and then the fewest spare links. It is NOC_NONE if every switch is dead. */
static unsigned best_root(const uint8_t *dead)
{
    unsigned best = NOC_NONE;
    uint32_t best_merit = 0;
    forget_components();
    for (unsigned root = 0; root < NOC_SWITCHES; root++) {
        uint32_t merit = 1;
        if (dead[root] || component[root] != NOC_NONE)
            continue;
        search_from(dead, root);
        merit += (uint32_t)(NOC_CORES - take_over(dead, root)) * (NOC_CORES + 1u) * (NOC_CORES + 2u);
        for (unsigned id = 0; id < NOC_CORES; id++) {
            uint32_t way = way_in(dead, &noc_cores[id], root);
            if (noc_cores[id].has_traffic && way != NOC_CORE_OFF)
                merit += NOC_CORES + 1u + (way == NOC_CORE_ON_OWN);
        }
        if (merit > best_merit) {
            best = root;
            best_merit = merit;
        }
    }
    return best;
}

/* Gives `at` its shortest way on: by a link down to a switch that goes on down, or by a link up.
 * Of two that are as short it takes the one that serves fewer destinations. */
static void choose_link(const uint8_t *dead, unsigned at, int down, unsigned entry)
{
    unsigned best = NOC_NONE;
    for (unsigned index = noc_first_link[at]; index < noc_first_link[at + 1]; index++) {
        unsigned to = noc_links[index].to;
        if (!link_works(dead, &noc_links[index]))
            continue;
        if (down ? rank[to] < rank[at] || !goes_down[to] : rank[to] > rank[at])
            continue;
        if (best == NOC_NONE || hops[to] + 1 < hops[at]
            || (hops[to] + 1 == hops[at] && served[index] < served[best])) {
            best = index;
            hops[at] = (uint16_t)(hops[to] + 1);
        }
    }
    if (best != NOC_NONE) {
        goes_down[at] = (uint8_t)down;
        ports[at][entry] = (uint8_t)(best - noc_first_link[at]);
        served[best]++;
    }
}

/* A switch that can reach `goal` by going only down must do so, since its table may not know whether
 * a packet has come down already. The root always can, and every other switch goes up. */
static void route_to(const uint8_t *dead, unsigned count, unsigned goal, unsigned entry)
{
    for (unsigned at = 0; at < NOC_SWITCHES; at++) {
        hops[at] = at == goal ? 0 : FAR;
        goes_down[at] = at == goal;
    }
    for (unsigned place = rank[goal]; place-- > 0;)
        choose_link(dead, ranked[place], 1, entry);
    for (unsigned place = 0; place < count; place++)
        if (!goes_down[ranked[place]])
            choose_link(dead, ranked[place], 0, entry);
}

static void write_word(unsigned at, unsigned word, noc_write_fn write, void *context)
{
    unsigned tables = NOC_TABLES_BY_INPUT ? links_at(at) + 1 : 1;
    for (unsigned table = 0; table < tables; table++) {
        uint32_t data = 0;
        for (unsigned entry = 0; entry < NOC_ENTRIES_IN_WORD; entry++) {
            uint32_t choice = ports[at][entry];
            /* The table of a link's input skips that link. No packet needs the way back. */
            if (NOC_TABLES_BY_INPUT && choice >= table && choice > 0)
                choice--;
            data |= choice << NOC_ENTRY_BITS * entry;
        }
        write(context, NOC_TABLE(at, table, word), data);
    }
}

static void write_open_ports(const uint8_t *dead, unsigned at, unsigned root, noc_write_fn write, void *context)
{
    uint32_t open[NOC_OPEN_WORDS] = {0};
    for (unsigned port = 0; port < links_at(at); port++)
        if (component[at] != NOC_NONE && link_works(dead, &noc_links[noc_first_link[at] + port]))
            open[0] |= (uint32_t)1 << port;
    for (unsigned id = 0; id < NOC_CORES; id++) {
        const struct noc_core *core = &noc_cores[id];
        if (core->own == at && way_in(dead, core, root) == NOC_CORE_ON_OWN)
            open[core->own_port / 32] |= (uint32_t)1 << core->own_port % 32;
        if (core->alternate == at && way_in(dead, core, root) == NOC_CORE_ON_SPARE)
            open[core->spare_port / 32] |= (uint32_t)1 << core->spare_port % 32;
    }
    for (unsigned word = 0; word < NOC_OPEN_WORDS; word++)
        write(context, NOC_OPEN_PORTS(at) + 4 * word, open[word]);
}

unsigned noc_recover(const uint8_t dead[NOC_PARTS], noc_write_fn write, void *context)
{
    unsigned root = best_root(dead), count = 0, cut_off;
    forget_components();
    if (root != NOC_NONE)
        count = search_from(dead, root);
    cut_off = take_over(dead, root);
    for (unsigned index = 0; index < NOC_LINK_SLOTS; index++)
        served[index] = 0;

    write(context, NOC_HOLD, 1);
    for (unsigned word = 0; word < NOC_TABLE_WORDS; word++) {
        for (unsigned entry = 0; entry < NOC_ENTRIES_IN_WORD; entry++) {
            unsigned id = word * NOC_ENTRIES_IN_WORD + entry;
            uint32_t way = id < NOC_CORES ? way_in(dead, &noc_cores[id], root) : NOC_CORE_OFF;
            for (unsigned at = 0; at < NOC_SWITCHES; at++)
                ports[at][entry] = 0;
            if (way == NOC_CORE_ON_OWN)
                route_to(dead, count, noc_cores[id].own, entry);
            if (way == NOC_CORE_ON_SPARE)
                route_to(dead, count, noc_cores[id].alternate, entry);
        }
        for (unsigned place = 0; place < count; place++)
            write_word(ranked[place], word, write, context);
    }
    for (unsigned at = 0; at < NOC_SWITCHES; at++)
        write_open_ports(dead, at, root, write, context);
    for (unsigned id = 0; id < NOC_CORES; id++)
        write(context, NOC_CORE(id), way_in(dead, &noc_cores[id], root));
    for (unsigned id = NOC_CORES - NOC_SPARE_CORES; id < NOC_CORES; id++)
        write(context, NOC_WORKS_AS(id), noc_works_as[id]);
    write(context, NOC_HOLD, 0);
    return cut_off;
}
