/* Load following with the five yearly sums, in float32, vectorised by hand: the limit for one core.
   CHAINS independent vectors are kept in registers, to hide each step's latency. */
#include <string.h>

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
#include <immintrin.h>
#define MAX _mm512_max_ps
#define MIN _mm512_min_ps
#define IF_POSITIVE(test, value) _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(test, zero, _CMP_GT_OQ), value)
#elif LANES == 8
#include <immintrin.h>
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
  for (int row = 0; row < rows; row += LANES * CHAINS) {
    vec size[4][CHAINS], stored[CHAINS], sum[5][CHAINS];
    vec low[CHAINS], high[CHAINS], most_in[CHAINS], most_out[CHAINS], least[CHAINS];
    for (int i = 0; i < 4; i++) memcpy(size[i], sizes + i * rows + row, sizeof size[i]);
    EACH {
      vec c = size[2][k];
      stored[k] = p[START_SOC] * c, low[k] = p[MIN_SOC] * c, high[k] = p[MAX_SOC] * c;
      most_in[k] = p[CHARGE_RATE] * c, most_out[k] = p[DISCHARGE_RATE] * c, least[k] = p[MIN_LOAD] * size[3][k];
    }
    for (int pass = 0; pass < 2; pass++) {
      EACH sum[0][k] = sum[1][k] = sum[2][k] = sum[3][k] = sum[4][k] = zero;
      for (int t = pass ? 0 : steps - warm_up; t < steps; t++) {
        const float load = series[3 * t], sun = series[3 * t + 1], wind = series[3 * t + 2];
        EACH {
          vec renewable = size[0][k] * sun + size[1][k] * wind, e = stored[k] * kept;
          vec out = MIN(MAX((e - low[k]) * discharge, zero), most_out[k]);
          vec room = MIN(MAX((high[k] - e) * per_charge, zero), most_in[k]);
          vec need = load - eta * (renewable + out);
          vec made = IF_POSITIVE(need, MIN(MAX(need, least[k]), size[3][k]));
          vec drawn = MAX((load - made) * to_dc, (load - made) * eta) - renewable;
          vec power = MIN(MAX(drawn, -room), out);
          stored[k] = e - MAX(power * per_discharge, power * charge);
          sum[0][k] += made;
          sum[1][k] += IF_POSITIVE(need, one);
          sum[2][k] += MAX(need - size[3][k], zero);
          sum[3][k] += MAX(power - drawn, zero);
          sum[4][k] += (vec)((mask)power & 0x7fffffff);
        }
      }
    }
    for (int i = 0; i < 5; i++) EACH memcpy(sums + i * rows + row + k * LANES, &(vec[]){sum[i][k]}, sizeof(vec));
  }
}
