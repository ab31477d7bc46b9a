/* The stub's settings, from its file and the command line. */
#ifndef NBAP_CLI_SETTINGS_H
#define NBAP_CLI_SETTINGS_H

#include "nbap/cli/commands.h"
#include "nbap/frames/plane.h"
#include "nbap/map/site.h"
#include "nbap/sctp/endpoint.h"
#include "wire/connection.h"

#define NBAP_PATH_SIZE 2048

/* It points into itself, so it must not move. */
struct nbap_settings {
    Nodeb__NbapConfig *config;
    struct nbs_endpoint daemon;
    struct nbap_endpoint_options sctp; /* without its callback */
    struct fp_options frames;          /* its address may be the wildcard */
    struct nbap_site site;             /* without its ports and their address */
    const char *pcap;                  /* NULL for no recording */
    char paths[6][NBAP_PATH_SIZE];
};

/* Free them whether or not this succeeds. */
bool nbap_settings_load(const struct nbap_arguments *arguments, struct nbap_settings *settings,
                        struct nbs_error *error);
void nbap_settings_free(struct nbap_settings *settings);

#endif
