#include "tests/support/memory.h"

#include "tests/support/node.h"
#include "tests/support/unit.h"

#include <stdlib.h>

static uint32_t countdown;
static bool failed;
static bool counting;
static void *blocks[4096];
static uint32_t n_blocks;

void fail_allocation(uint32_t n)
{
    countdown = n;
    failed = false;
}

bool allocation_failed(void)
{
    countdown = 0;
    return failed;
}

uint32_t blocks_in_use(void)
{
    counting = true;
    return n_blocks;
}

static bool fails_now(void)
{
    if (countdown == 0 || --countdown > 0)
        return false;
    failed = true;
    return true;
}

static void *remember(void *block)
{
    if (counting && block) {
        if (n_blocks == COUNT(blocks))
            abort();
        blocks[n_blocks++] = block;
    }
    return block;
}

static void forget(const void *block)
{
    for (uint32_t i = n_blocks; i-- > 0;) {
        if (blocks[i] == block)
            blocks[i] = blocks[--n_blocks];
    }
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

void *__wrap_malloc(size_t size)
{
    return fails_now() ? NULL : remember(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails_now() ? NULL : remember(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size)
{
    if (fails_now())
        return NULL;
    forget(block);
    return remember(__real_realloc(block, size));
}

void __wrap_free(void *block)
{
    forget(block);
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

uint32_t starve(struct nb_node *(*build)(void), node_step *step, const void *argument)
{
    const uint32_t in_use = blocks_in_use();
    struct nb_refusal refusal = {0};
    struct nb_node *node = build();

    ck_assert_msg(step(node, argument, &refusal), "%s: %s", refusal.field, refusal.reason);

    const uint64_t usual = node_digest(node);
    nb_node_destroy(node);
    for (uint32_t n = 1;; n++) {
        node = build();

        const uint64_t before = node_digest(node);
        fail_allocation(n);
        const bool accepted = step(node, argument, &refusal);
        const bool starved = allocation_failed();
        if (starved) {
            ck_assert_msg(!accepted && refusal.cause == NB_CAUSE_NODE_B_RESOURCES_UNAVAILABLE,
                          "allocation %u: %s", n, accepted ? "accepted" : refusal.reason);
            ck_assert_msg(node_digest(node) == before, "allocation %u: the node changed", n);
            ck_assert_msg(step(node, argument, &refusal) && node_digest(node) == usual,
                          "allocation %u: the second try went wrong", n);
        }
        node_slot(node, heard(6, true), NULL);
        nb_node_destroy(node);
        const uint32_t leaked = blocks_in_use() - in_use;
        ck_assert_msg(leaked == 0, "allocation %u: %u blocks leaked", n, leaked);
        if (!starved)
            return n - 1;
    }
}

static bool send_request(struct nb_node *node, const void *request, struct nb_refusal *refusal)
{
    static struct nb_response response;

    if (node_try(node, request, &response))
        return true;
    *refusal = response.refusal;
    return false;
}

uint32_t starve_request(struct nb_node *(*build)(void), const struct nb_request *request)
{
    return starve(build, send_request, request);
}
