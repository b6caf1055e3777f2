/* ccsds_tc_n128: golden vectors.
 * Written by fsml-hw; do not edit. */
#include "ccsds_tc_n128_vectors.h"

#if CCSDS_TC_N128_VECTORS_FORMAT != 1
#error "these vectors and ccsds_tc_n128_vectors.h come from different versions of fsml-hw"
#endif

/* n128_z16/near-threshold_0 */
static const uint8_t ccsds_tc_n128_vector0_message[] = {
    0x9f, 0x07, 0x9a, 0x01, 0x70, 0x68, 0x9b, 0xc2,
};
static const uint8_t ccsds_tc_n128_vector0_codeword[] = {
    0x9f, 0x07, 0x9a, 0x01, 0x70, 0x68, 0x9b, 0xc2, 0xdb, 0x76, 0x33, 0xa1, 0xd7, 0xe2, 0xb1, 0xc0,
};
static const uint8_t ccsds_tc_n128_vector0_bits[] = {
    0x9f, 0x07, 0x9a, 0x01, 0x70, 0x68, 0x9b, 0xc2, 0xdb, 0x76, 0x33, 0xa1, 0xd7, 0xe2, 0xb1, 0xc0,
};
static const int8_t ccsds_tc_n128_vector0_llrs[] = {
     -7,  -6, -11,   3,   7,  -4,  10,  -7,   1, -11, -21,   1,   8,  12,   4,  13,
      9, -10,  10,  -9,  -7,   3,   5, -11,   4,   6,   9,  11,  13,   8,   2,  15,
      5,  12,   7,  -2,  -6, -12,  -8,   6,  12,   5,  -5,  -8,  12,  -6, -16,  14,
      0,  -9,  -1, -10, -10,   3,   8,  -2,   9, -12,   7,   5,   5,   6, -14,  -9,
     -7,  -8,   9,  -7,  -9,  11,  -4,  -5,   6,  -5,  -4,   6, -14, -11, -22,  10,
     -7,   4,   4,  11, -10,  -5,  14,  19,   2,   4,   5,  -1,  10, -12,  11,  -4,
      8,  -9,  -7,  12,  -7,   7, -10, -10,   9,  -6,   5,  10,   4,  -4,  -7,  -7,
     -9,  13,   9,   7, -12,  -5,  16,  -7,   1,  -2,  15,  10,   0,  10,  -1,  -4,
};

/* n128_z16/full-scale_0 */
static const uint8_t ccsds_tc_n128_vector1_message[] = {
    0xd3, 0x67, 0xeb, 0x9e, 0xf4, 0x84, 0xbc, 0xb4,
};
static const uint8_t ccsds_tc_n128_vector1_codeword[] = {
    0xd3, 0x67, 0xeb, 0x9e, 0xf4, 0x84, 0xbc, 0xb4, 0x1a, 0x86, 0x54, 0xa3, 0x7d, 0x8a, 0x1e, 0x37,
};
static const uint8_t ccsds_tc_n128_vector1_bits[] = {
    0xd3, 0x67, 0xeb, 0x9e, 0xf4, 0x84, 0xbc, 0xb4, 0x1a, 0x86, 0x54, 0xa3, 0x7d, 0x8a, 0x1e, 0x37,
};
static const int8_t ccsds_tc_n128_vector1_llrs[] = {
    -32, -32,  31, -32, -32,  31, -32, -32, -32, -32, -32,  31,  31, -32, -32,  31,
    -32, -32,  31, -32,  31, -32, -32, -32,  31, -32, -32, -32, -32,  31,  31, -32,
     31,  31, -32,  31, -32, -32, -32, -32,  31,  31, -32,  31,  31,  31,  31, -32,
     31,  31, -32, -32, -32, -32,  31, -32,  31,  31, -32,  31, -32, -32,  31, -32,
     31, -32,  31, -32, -32,  31,  31,  31,  31, -32, -32,  31,  31,  31,  31, -32,
     31,  31, -32,  31, -32,  31, -32,  31, -32, -32,  31,  31,  31, -32,  31, -32,
    -32,  31, -32, -32, -32, -32, -32,  31,  31, -32,  31, -32,  31,  31,  31, -32,
     31, -32, -32, -32, -32,  31,  31,  31, -32, -32, -32,  31, -32, -32,  31,  31,
};

/* Each name ends with the fingerprint of the design. */
const ccsds_tc_n128_vector ccsds_tc_n128_vectors[] = {
    {
        "n128_z16/near-threshold_0 @56961183",
        ccsds_tc_n128_vector0_message, ccsds_tc_n128_vector0_codeword,
        ccsds_tc_n128_vector0_llrs, ccsds_tc_n128_vector0_bits,
        64, 128, 128, 128, 0x03040000, 0x0104,
    },
    {
        "n128_z16/full-scale_0 @56961183",
        ccsds_tc_n128_vector1_message, ccsds_tc_n128_vector1_codeword,
        ccsds_tc_n128_vector1_llrs, ccsds_tc_n128_vector1_bits,
        64, 128, 128, 128, 0x03040000, 0x0104,
    },
};

const uint32_t ccsds_tc_n128_vector_count = 2;
