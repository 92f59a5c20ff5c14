/* Load following with the five yearly sums, in float32, vectorised by hand: the limit for one core.
   Each statement is made for CHAINS independent vectors in turn, to hide its latency. */
#include <string.h>

/* A battery that is left empty decays to denormal numbers, which are slow on some processors. XLA flushes them too. */
#if defined(__SSE__)
#include <immintrin.h>
#define GET_MODE _mm_getcsr
#define SET_MODE _mm_setcsr
#define FLUSH_TO_ZERO 0x8040
#elif defined(__aarch64__) && !defined(__clang__)
#define GET_MODE __builtin_aarch64_get_fpcr
#define SET_MODE __builtin_aarch64_set_fpcr
#define FLUSH_TO_ZERO (1 << 24)
#else
#error "limit.c does not know how to flush denormal numbers on this processor"
#endif

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX__)
#define LANES 8
#else
#define LANES 4
#endif
typedef float vec __attribute__((vector_size(4 * LANES)));
typedef int mask __attribute__((vector_size(4 * LANES)));

#if LANES == 16
#define MAX _mm512_max_ps
#define MIN _mm512_min_ps
#define IF_POSITIVE(test, value) _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(test, zero, _CMP_GT_OQ), value)
#elif LANES == 8
#define MAX _mm256_max_ps
#define MIN _mm256_min_ps
#else
static inline vec MAX(vec a, vec b) { return (vec)(((a > b) & (mask)a) | (~(a > b) & (mask)b)); }
static inline vec MIN(vec a, vec b) { return -MAX(-a, -b); }
#endif
#ifndef IF_POSITIVE
#define IF_POSITIVE(test, value) ((vec)(((test) > zero) & (mask)(value)))
#endif

enum { ETA, CHARGE, DISCHARGE, KEPT, MIN_SOC, MAX_SOC, START_SOC, CHARGE_RATE, DISCHARGE_RATE, MIN_LOAD };
#define EACH _Pragma("GCC unroll 8") for (int k = 0; k < CHAINS; k++)

/* sizes is (4, rows) and sums (5, rows), with rows a multiple of LANES * CHAINS. series is (steps, 3). */
void years(int rows, int steps, int warm_up, const float *p, const float *series, const float *sizes, float *sums) {
  const vec zero = {0}, one = zero + 1;
  const float eta = p[ETA], to_dc = 1 / eta, charge = p[CHARGE], discharge = p[DISCHARGE], kept = p[KEPT];
  const float per_charge = 1 / charge, per_discharge = 1 / discharge;
  const unsigned mode = GET_MODE();
  SET_MODE(mode | FLUSH_TO_ZERO);
  for (int row = 0; row < rows; row += LANES * CHAINS) {
    vec size[4][CHAINS], stored[CHAINS], sum[5][CHAINS];
    vec low[CHAINS], high[CHAINS], most_in[CHAINS], most_out[CHAINS], least[CHAINS];
    for (int i = 0; i < 4; i++) memcpy(size[i], sizes + i * rows + row, sizeof size[i]);
    EACH {
      vec c = size[2][k];
      stored[k] = p[START_SOC] * c, low[k] = p[MIN_SOC] * c, high[k] = p[MAX_SOC] * c;
      most_in[k] = -p[CHARGE_RATE] * c, most_out[k] = p[DISCHARGE_RATE] * c, least[k] = p[MIN_LOAD] * size[3][k];
    }
    for (int pass = 0; pass < 2; pass++) {
      EACH sum[0][k] = sum[1][k] = sum[2][k] = sum[3][k] = sum[4][k] = zero;
      for (int t = pass ? 0 : steps - warm_up; t < steps; t++) {
        const float load = series[3 * t], sun = series[3 * t + 1], wind = series[3 * t + 2];
        vec renewable[CHAINS], out[CHAINS], in[CHAINS], need[CHAINS], made[CHAINS], drawn[CHAINS], power[CHAINS];
        EACH stored[k] *= kept;
        EACH renewable[k] = size[0][k] * sun + size[1][k] * wind;
        EACH out[k] = MIN(MAX((stored[k] - low[k]) * discharge, zero), most_out[k]);
        EACH need[k] = load - eta * (renewable[k] + out[k]);
        EACH in[k] = MAX(MIN((stored[k] - high[k]) * per_charge, zero), most_in[k]);
        EACH made[k] = IF_POSITIVE(need[k], MIN(MAX(need[k], least[k]), size[3][k]));
        EACH sum[0][k] += made[k], sum[1][k] += IF_POSITIVE(need[k], one), sum[2][k] += MAX(need[k] - size[3][k], zero);
        EACH drawn[k] = MAX((load - made[k]) * to_dc - renewable[k], (load - made[k]) * eta - renewable[k]);
        EACH power[k] = MIN(MAX(drawn[k], in[k]), out[k]);
        EACH stored[k] = MIN(stored[k] - power[k] * per_discharge, stored[k] - power[k] * charge);
        EACH sum[3][k] += MAX(power[k] - drawn[k], zero), sum[4][k] += (vec)((mask)power[k] & 0x7fffffff);
      }
    }
    for (int i = 0; i < 5; i++) EACH memcpy(sums + i * rows + row + k * LANES, &(vec[]){sum[i][k]}, sizeof(vec));
  }
  SET_MODE(mode);
}
