import type { HostEquations } from '../methods/host-system.js';

/**
 * u″ = G(t, u) as a system in (u, u′). Its matrices are never formed: s·x − y = a and s·y − J·x = b give
 * (s² − J)·x = b + s·a, a solve of the size and the band of J.
 */
export function firstOrderForm(second: HostEquations): HostEquations {
  const { size, linearisation, timeSlope } = second;
  const upper = (vector: Float64Array): Float64Array => vector.subarray(0, size);
  const lower = (vector: Float64Array): Float64Array => vector.subarray(size);
  return {
    size: 2 * size,
    rate(out, u, at): void {
      out.set(lower(u));
      second.rate(lower(out), upper(u), at);
    },
    timeSlope: timeSlope && ((out, u, at) => timeSlope(lower(out.fill(0)), upper(u), at)),
    linearisation: {
      update: (u, at) => linearisation.update(upper(u), at),
      multiply(out, v): void {
        out.set(lower(v));
        linearisation.multiply(lower(out), upper(v));
      },
      norm: () => Math.sqrt(linearisation.norm()),
      factorise(slot, p, q) {
        const factor = linearisation.factorise(slot, p * p - q * q, 2 * p * q);
        return (re, im) => {
          for (let i = 0; i < size; i++) {
            re[size + i] += p * re[i] - (im ? q * im[i] : 0);
            if (im) im[size + i] += p * im[i] + q * re[i];
          }
          factor(lower(re), im && lower(im));
          for (let i = 0; i < size; i++) {
            const xRe = re[size + i];
            const xIm = im ? im[size + i] : 0;
            re[size + i] = p * xRe - q * xIm - re[i];
            re[i] = xRe;
            if (!im) continue;
            im[size + i] = p * xIm + q * xRe - im[i];
            im[i] = xIm;
          }
        };
      },
    },
  };
}
