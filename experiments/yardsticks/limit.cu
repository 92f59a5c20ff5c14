/* Load following with the five yearly sums, in float32, tuned by hand for the fewest instructions: the limit for a GPU.
   A thread takes DESIGNS designs, and four hours' inputs come in three wide loads. With -DON_HOST it builds as plain
   C++, which is how its sums are checked. */
#include <math.h>

#ifdef ON_HOST
#define KERNEL
#define INLINE static inline
struct float4 { float x, y, z, w; };
static inline float __saturatef(float x) { return fminf(fmaxf(x, 0), 1); }
#else
#define KERNEL __global__
#define INLINE __device__ __forceinline__
#endif

enum { ETA, CHARGE, DISCHARGE, KEPT, MIN_SOC, MAX_SOC, START_SOC, CHARGE_RATE, DISCHARGE_RATE, MIN_LOAD };

struct Shared { float eta, to_dc, kept, charge, per_discharge; };

/* The battery's two limits are each a line in the stored energy, clamped to 0..1 for nothing by the instruction. */
struct Design { float pv, wind, size, least, most_out, out_slope, out_base, most_in, in_slope, in_base, stored, sum[5]; };

INLINE void hour(const Shared &s, Design &d, float load, float sun, float wind) {
  const float renewable = d.pv * sun + d.wind * wind, e = d.stored * s.kept;
  const float out = d.most_out * __saturatef(e * d.out_slope + d.out_base);
  const float in = d.most_in * __saturatef(e * d.in_slope + d.in_base);
  const float need = load - s.eta * (renewable + out), on = need > 0;
  const float offered = fminf(fmaxf(need, d.least), d.size), rest = load - on * offered;
  const float drawn = fmaxf(rest * s.to_dc - renewable, rest * s.eta - renewable);
  const float power = fminf(fmaxf(drawn, in), out);
  d.stored = fminf(e - power * s.per_discharge, e - power * s.charge);
  d.sum[0] += on * offered;
  d.sum[1] += on;
  d.sum[2] += fmaxf(need - d.size, 0);
  d.sum[3] += fmaxf(power - drawn, 0);
  d.sum[4] += fabsf(power);
}

INLINE void run(int first, int rows, int steps, int warm_up, const float *p, const float4 *series, const float *sizes,
                float *sums) {
  const Shared s = {p[ETA], 1 / p[ETA], p[KEPT], p[CHARGE], 1 / p[DISCHARGE]};
  Design d[DESIGNS];
  for (int k = 0; k < DESIGNS; k++) {
    const float *own = sizes + first + k, c = own[2 * rows], out = p[DISCHARGE_RATE] * c, in = p[CHARGE_RATE] * c;
    const float down = p[DISCHARGE] / out, up = 1 / (p[CHARGE] * in);
    d[k] = {own[0], own[rows], own[3 * rows], p[MIN_LOAD] * own[3 * rows], out, down, -p[MIN_SOC] * c * down,
            -in, -up, p[MAX_SOC] * c * up, p[START_SOC] * c};
  }
#pragma unroll 1
  for (int pass = 0; pass < 2; pass++) {
    for (int k = 0; k < DESIGNS; k++)
      for (int i = 0; i < 5; i++) d[k].sum[i] = 0;
#pragma unroll 1
    for (const float4 *now = series + (pass ? 0 : steps - warm_up) / 4 * 3; now < series + steps / 4 * 3; now += HOURS / 4 * 3)
#pragma unroll
      for (int part = 0; part < HOURS / 4; part++) {
        const float4 a = now[3 * part], b = now[3 * part + 1], c = now[3 * part + 2];
#pragma unroll
        for (int k = 0; k < DESIGNS; k++) {
          hour(s, d[k], a.x, a.y, a.z), hour(s, d[k], a.w, b.x, b.y);
          hour(s, d[k], b.z, b.w, c.x), hour(s, d[k], c.y, c.z, c.w);
        }
      }
  }
  for (int k = 0; k < DESIGNS; k++)
    for (int i = 0; i < 5; i++) sums[i * rows + first + k] = d[k].sum[i];
}

/* The arguments are those of limit.c. The steps and the warm-up must be multiples of HOURS. */
extern "C" KERNEL void years(int rows, int steps, int warm_up, const float *__restrict__ p,
                             const float4 *__restrict__ series, const float *__restrict__ sizes, float *sums) {
#ifdef ON_HOST
  for (int first = 0; first < rows; first += DESIGNS) run(first, rows, steps, warm_up, p, series, sizes, sums);
#else
  run((blockIdx.x * blockDim.x + threadIdx.x) * DESIGNS, rows, steps, warm_up, p, series, sizes, sums);
#endif
}
