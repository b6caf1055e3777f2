/* wimax_r12_fsm: golden vectors.
 * Written by fsml-hw; do not edit. */
#ifndef WIMAX_R12_FSM_VECTORS_H
#define WIMAX_R12_FSM_VECTORS_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WIMAX_R12_FSM_VECTORS_FORMAT 1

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
} wimax_r12_fsm_vector;

extern const wimax_r12_fsm_vector wimax_r12_fsm_vectors[];
extern const uint32_t wimax_r12_fsm_vector_count;

#ifdef __cplusplus
}
#endif

#endif
