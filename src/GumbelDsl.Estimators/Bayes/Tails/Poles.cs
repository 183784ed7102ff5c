using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Tails;

/// <summary>Finds where parts of a target pass through zero within a posterior's range.</summary>
internal sealed class Poles(PosteriorDensity density, PosteriorPeak peak, Slices slices, Formula[] singular)
{
    // The integral of gap^-order diverges from order 1 up, which is measured to about a hundredth.
    private const double DivergentOrder = 0.99;

    // A part that falls to this share of its size at the peak is taken to touch zero.
    private const double Vanished = 1e-12;

    private static readonly Lanes NearDistances = Lanes.Of([0.5, 1, 2, 3, 4.5, 7, 12, 20])[0];
    private static readonly Lanes Sides = Lanes.Of([1, 1, 1, 1, -1, -1, -1, -1])[0];
    private static readonly Lanes Gaps = Lanes.Of([1e-4, 1e-5, 1e-6, 1e-7, 1e-4, 1e-5, 1e-6, 1e-7])[0];

    private readonly int size = density.Form.Dimension;
    private readonly RowMachine parts = new(
        density.Form.Program(density.Form.Inputs, [], Array.ConvertAll(singular, density.Form.Express))
    );
    private readonly TailProbe[] approaches = Array.ConvertAll(singular, _ => new TailProbe(density.Form.Dimension));
    private readonly double[] inner = new double[density.Form.Dimension];
    private readonly double[] outer = new double[density.Form.Dimension];
    private int found = -1;

    public void Restart() => found = -1;

    /// <summary>For each zero, four points that close in on it from one side, and four from the other.</summary>
    public ReadOnlySpan<TailProbe> Approaches()
    {
        if (found < 0)
        {
            found = 0;
            for (var part = 0; part < singular.Length; part++)
            {
                found += Locate(part, approaches[found]) ? 1 : 0;
            }
        }

        return approaches.AsSpan(0, found);
    }

    /// <summary>Whether a function with these logs on an approach grows at least as one over the gap.</summary>
    public static bool IsTooSteep(Lanes logs) => Math.Max(Order(logs, 0), Order(logs, 4)) > DivergentOrder;

    private static double Order(Lanes logs, int first)
    {
        var order = (logs[first + 3] - logs[first + 1]) / Elementary.Log(Gaps[1] / Gaps[3]);
        return double.IsNaN(order) ? 0 : order;
    }

    private Lanes Part(int part)
    {
        parts.Prepare(density.Inputs);
        return parts[part];
    }

    private bool Locate(int part, TailProbe approach)
    {
        density.MoveTo(peak.Mode);
        var sign = Part(part)[0] > 0 ? 1 : -1;
        for (var end = 0; end < slices.Ends; end++)
        {
            density.MoveTo(peak.Mode);
            density.Point[end / 2] += (end % 2 == 0 ? 1 : -1) * peak.Deviation(end / 2) * NearDistances;
            if (Crosses(part, sign, approach))
            {
                return true;
            }
        }

        for (var index = 0; index < slices.Ends * slices.PerEnd; index++)
        {
            slices.Toward(index % slices.Ends)[index / slices.Ends].Point.CopyTo(density.Point);
            if (Crosses(part, sign, approach))
            {
                return true;
            }
        }

        for (var axis = 0; axis < slices.Ends / 2; axis++)
        {
            if (Touches(part, axis, approach))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Looks along an axis for a zero that the part does not cross, as a square's.</summary>
    private bool Touches(int part, int axis, TailProbe approach)
    {
        density.MoveTo(peak.Mode);
        var usual = Math.Abs(Part(part)[0]);
        var unit = peak.Deviation(axis);
        for (var window = -2; window <= 2; window++)
        {
            var centre = peak.Mode[axis] + (3 * window * unit);
            var width = 0.6 * unit;
            var least = double.PositiveInfinity;
            for (var round = 0; round < 18; round++, width *= 0.3)
            {
                density.Point[axis] = centre + ((Lanes.Indices - 3.5) * width);
                var sizes = -Lanes.Abs(Part(part));
                var lane = Lanes.Flat(ref sizes).IndexOf(sizes.Largest());
                if (lane < 0 || (round == 0 && lane is 0 or Lanes.Width - 1))
                {
                    break;
                }

                centre = density.Point[axis][lane];
                least = -sizes[lane];
            }

            if (least < Vanished * usual)
            {
                // Such a zero is known only to the root of the precision.
                density.Point[axis] = centre + (1e3 * unit * Sides * Gaps);
                density.Point.CopyTo(approach.Point);
                approach.Posterior = density.Evaluate();
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Looks between the peak and the first of the density's points at which the part has changed its sign.
    /// </summary>
    private bool Crosses(int part, int sign, TailProbe approach)
    {
        var changed = (Part(part) * sign < 0.0).Mask;
        if (changed == 0)
        {
            return false;
        }

        peak.Mode.CopyTo(inner, 0);
        Take(System.Numerics.BitOperations.TrailingZeroCount(changed), outer);
        Span<double> direction = stackalloc double[size];
        double length = 0;
        for (var i = 0; i < size; i++)
        {
            direction[i] = outer[i] - inner[i];
            length = Elementary.Hypot(length, direction[i] / Math.Max(peak.Deviation(i), 1e-5 * Math.Abs(inner[i])));
        }

        Narrow(part, sign);
        for (var i = 0; i < size; i++)
        {
            approach.Point[i] = density.Point[i] = inner[i] + (Sides * Gaps * (direction[i] / length));
        }

        approach.Posterior = density.Evaluate();
        return (approach.Posterior.Value > double.NegativeInfinity).Any;
    }

    private void Narrow(int part, int sign)
    {
        for (var round = 0; round < 24; round++)
        {
            for (var i = 0; i < size; i++)
            {
                density.Point[i] = inner[i] + ((outer[i] - inner[i]) * (Lanes.Indices + 1.0) / (Lanes.Width + 1));
            }

            var first = Math.Min(
                System.Numerics.BitOperations.TrailingZeroCount((Part(part) * sign < 0.0).Mask),
                Lanes.Width
            );
            if (first < Lanes.Width)
            {
                Take(first, outer);
            }

            if (first > 0)
            {
                Take(first - 1, inner);
            }
        }
    }

    private void Take(int lane, double[] point)
    {
        for (var i = 0; i < size; i++)
        {
            point[i] = density.Point[i][lane];
        }
    }
}
