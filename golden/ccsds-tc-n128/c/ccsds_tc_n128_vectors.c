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
    -14, -11, -21,   4,  11,  -7,  19, -13,   1, -20, -31,   3,  16,  23,   9,  24,
     17, -18,  18, -16, -14,   7,  10, -21,   7,  12,  17,  20,  24,  15,   5,  29,
     10,  23,  14,  -4, -11, -23, -16,  11,  22,   9,  -8, -15,  22, -12, -30,  27,
     -1, -18,  -2, -20, -19,   6,  14,  -5,  17, -23,  13,  10,  11,  12, -25, -16,
    -13, -15,  17, -14, -17,  20,  -8, -10,  11,  -9,  -7,  11, -25, -21, -31,  18,
    -14,   7,   7,  20, -19,  -9,  27,  31,   3,   8,  10,  -1,  18, -23,  20,  -8,
     13, -18, -14,  23, -13,  13, -18, -19,  17, -11,  10,  19,   8,  -8, -13, -13,
    -17,  24,  17,  14, -22,  -9,  29, -13,   3,  -4,  29,  19,   0,  19,  -2,  -8,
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

const ccsds_tc_n128_vector ccsds_tc_n128_vectors[] = {
    {
        "n128_z16/near-threshold_0",
        ccsds_tc_n128_vector0_message, ccsds_tc_n128_vector0_codeword,
        ccsds_tc_n128_vector0_llrs, ccsds_tc_n128_vector0_bits,
        64, 128, 128, 128, 0x03040000, 0x0104,
    },
    {
        "n128_z16/full-scale_0",
        ccsds_tc_n128_vector1_message, ccsds_tc_n128_vector1_codeword,
        ccsds_tc_n128_vector1_llrs, ccsds_tc_n128_vector1_bits,
        64, 128, 128, 128, 0x03040000, 0x0104,
    },
};

const uint32_t ccsds_tc_n128_vector_count = 2;
