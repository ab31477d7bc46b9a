/* The links that use limited power increase. A history for each is no work for vectors. */
#ifndef NODEB_NODE_SLOT_LIMITED_H
#define NODEB_NODE_SLOT_LIMITED_H

#include "node/node.h"

/*
 * The first users of all blocks lie together, then the second ones, and so on: memory is used only
 * as far as some block has users. Each row has a spare place, for the prefetch.
 */
static inline size_t nb_limited_row(const struct nb_node *node)
{
    return nb_blocks_for(node->limits.max_links) + 1;
}

static inline struct nb_limited_increase *nb_limited_state(struct nb_node *node, uint32_t block,
                                                           uint32_t rank)
{
    return &node->limited[rank * nb_limited_row(node) + block];
}

/* The link's state, which starts afresh if it did not use the method before. */
struct nb_limited_increase *nb_limited_take_up(struct nb_node *node, uint32_t link_index);
void nb_limited_give_up(struct nb_node *node, uint32_t link_index);

/* For a block of links: turns P_TPC into formula (2)'s, for each user that `adjusts`. */
static inline void nb_limited_block(struct nb_node *node, uint32_t block, const uint8_t *adjusts,
                                    nb_half_db *p_tpc)
{
    struct nb_limited_increase *state = nb_limited_state(node, block, 0);
    const size_t row = nb_limited_row(node);
    uint64_t users = node->limited_links.words[block];

    for (; users != 0; users &= users - 1, state += row) {
        const size_t i = (size_t)__builtin_ctzll(users);

        /* The next block is likely to have as many. */
        __builtin_prefetch((const char *)(state + 2) - 1);
        if (adjusts[i])
            p_tpc[i] = nb_limited_increase_adjust(state, p_tpc[i]);
    }
}

#endif
