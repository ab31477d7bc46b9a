/* A fast CSV writer. Write a row's fields in order, then end it. */
#ifndef SIM_OUTPUT_CSV_H
#define SIM_OUTPUT_CSV_H

#include <stdbool.h>
#include <stdint.h>

struct sim_csv;

/* NULL, with errno set, if the file cannot be made. The header is as in "a,b", or NULL. */
struct sim_csv *sim_csv_create(const char *path, const char *header);
/* False, with errno set, if any write failed. */
bool sim_csv_close(struct sim_csv *csv);
/* The errno of the first write that failed, or 0. */
int sim_csv_error(const struct sim_csv *csv);

void sim_csv_int(struct sim_csv *csv, int64_t value);
/* An empty field unless it is given. */
void sim_csv_int_if(struct sim_csv *csv, bool given, int64_t value);
/* With 0 to 6 decimals. What is not a finite number gives an empty field. */
void sim_csv_number(struct sim_csv *csv, double value, unsigned decimals);
/* Quoted if need be. Text that a spreadsheet would run as a formula gets a ' before it. */
void sim_csv_text(struct sim_csv *csv, const char *text);
/* Two fields: the frame, and the slot in it. */
void sim_csv_time(struct sim_csv *csv, uint64_t slot);
/* Three: w1, w2_re and w2_im. They are empty for the code 0. */
void sim_csv_weights(struct sim_csv *csv, uint8_t code, unsigned decimals);
void sim_csv_end_row(struct sim_csv *csv);

#endif
