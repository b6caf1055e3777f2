/* ar4ja_r45_k1024: golden vectors.
 * Written by fsml-hw; do not edit. */
#ifndef AR4JA_R45_K1024_VECTORS_H
#define AR4JA_R45_K1024_VECTORS_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define AR4JA_R45_K1024_VECTORS_FORMAT 1

/* Bit arrays are packed: bit i is (array[i / 8] >> i % 8) & 1. A positive LLR means bit 0. */
typedef struct {
    const char *name;
    const uint8_t *message;
    const uint8_t *codeword; /* punctured bits too */
    const int8_t *llrs;      /* one for each transmitted bit */
    const uint8_t *bits;     /* what the decoder returns */
    uint32_t message_bits;
    uint32_t codeword_bits;
    uint32_t transmitted_bits;
    uint32_t returned_bits;
    uint32_t control; /* s_axis_tuser */
    uint32_t status;  /* m_axis_tuser: [7:0] iterations run, [8] parity ok */
} ar4ja_r45_k1024_vector;

extern const ar4ja_r45_k1024_vector ar4ja_r45_k1024_vectors[];
extern const uint32_t ar4ja_r45_k1024_vector_count;

#ifdef __cplusplus
}
#endif

#endif
