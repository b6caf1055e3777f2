/* Prints the best message Mbit/s of a kit's longest mode, and a digest of its results.
 * Usage: c_speed decode|encode. Compile with -include NAME_codec.h -DLOWER=name -DUPPER=NAME. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define PASTE(prefix, suffix) prefix##_##suffix
#define JOIN(prefix, suffix) PASTE(prefix, suffix)
#define KIT(symbol) JOIN(LOWER, symbol)
#define MACRO(symbol) JOIN(UPPER, symbol)
#define FRAMES 32

static int8_t llrs[FRAMES][MACRO(MAX_TRANSMITTED_BITS)];
static uint8_t messages[FRAMES][MACRO(MAX_MESSAGE_BYTES)], results[FRAMES][MACRO(MAX_CODEWORD_BYTES)];
static KIT(encoder_workspace) encoder;
static KIT(decoder_workspace) decoder;

int main(int count, char **arguments)
{
    const KIT(control) control = {MACRO(MODE_COUNT) - 1, 10, true, false};
    const bool decodes = count > 1 && arguments[1][0] == 'd';
    unsigned digest = 0;
    double best = 0;
    KIT(status) status;

    for (int frame = 0; frame < FRAMES; frame++) {
        for (size_t i = 0; i < sizeof llrs[0]; i++) /* within every version's limit */
            llrs[frame][i] = (int8_t)(rand() % 11 + rand() % 11 - 5);
        for (size_t i = 0; i < sizeof messages[0]; i++)
            messages[frame][i] = (uint8_t)rand();
    }
    KIT(encoder_init)(&encoder, control.mode);
    for (int round = 0; round < 10; round++) {
        const clock_t start = clock();
        double bits = 0;

        do {
            for (int frame = 0; frame < FRAMES * (decodes ? 1 : 16); frame++) {
                if (decodes)
                    KIT(decode)(&decoder, &control, llrs[frame], results[frame], &status);
                else
                    KIT(encode)(&encoder, messages[frame % FRAMES], results[frame % FRAMES]);
                bits += KIT(message_bits)(control.mode);
            }
        } while (clock() - start < CLOCKS_PER_SEC / 50);
        bits *= (double)CLOCKS_PER_SEC / (double)(clock() - start);
        best = bits > best ? bits : best;
    }
    for (size_t i = 0; i < sizeof results; i++)
        digest = digest * 31 + results[i / sizeof results[0]][i % sizeof results[0]];
    printf("%f %u\n", best / 1e6, digest);
}
