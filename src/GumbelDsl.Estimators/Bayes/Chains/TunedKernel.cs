using GumbelDsl.Estimators.Bayes.Tails;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// The default sampler, in unconstrained, straightened and decorrelated coordinates. It alternates a random walk, which
/// is safe on any posterior, with independent Student-t proposals, which cross a well-behaved one in a single step.
/// Only the burn-in adapts.
/// </summary>
internal sealed class TunedKernel(PosteriorDensity density) : ChainKernel(density)
{
    // How many draws the normal approximation at the mode is worth, beside those of the burn-in.
    private const double PriorDraws = 60;

    private readonly Lanes[] centre = new Lanes[density.Form.Dimension];
    private readonly Lanes[] lower = new Lanes[density.Form.Dimension * density.Form.Dimension];
    private readonly Lanes[] white = new Lanes[density.Form.Dimension];
    private readonly Lanes[] proposed = new Lanes[density.Form.Dimension];
    private readonly Lanes[] sums = new Lanes[density.Form.Dimension];
    private readonly Lanes[] products = new Lanes[density.Form.Dimension * density.Form.Dimension];
    private readonly Lanes[] logUniforms = new Lanes[2 * Stride];
    private Lanes walk;
    private Lanes walksAccepted;
    private int learned;

    // The ridge's bend: 1 for its driver and 0 for the others, each coordinate's share of the curve, its origin and its
    // rate.
    private readonly BendFinder bends = new(density.Form.Dimension);
    private readonly Lanes[] drives = new Lanes[density.Form.Dimension];
    private readonly Lanes[] shares = new Lanes[density.Form.Dimension];
    private Lanes origin;
    private Lanes rate;
    private bool isBent;

    // From the highest peak to each of the others, and how many of those there are.
    private readonly Lanes[] leaps = new Lanes[OtherModes.Most * density.Form.Dimension];
    private Lanes modes;

    /// <summary>
    /// The mode, the covariance's factor, the bend's shares, the leaps and their count, and the bend's driver and rate.
    /// </summary>
    public override int SetupLength => (Size * (Size + 2)) + leaps.Length + 3;

    public override Reason? Describe(Trial trial, TailCheck tails, Span<double> setup)
    {
        Span<double> covariance = stackalloc double[Size * Size];
        tails.Peak.Mode.CopyTo(setup);
        for (var i = 0; i < covariance.Length; i++)
        {
            covariance[i] = tails.Peak.Covariance(i / Size, i % Size) * (i / Size == i % Size ? 1 + 1e-12 : 1);
        }

        bends.Find(tails.Density, tails.Peak);
        bends.Sizes.CopyTo(setup[(Size * (Size + 1))..]);
        setup[^3] = tails.Peak.Others.Count;
        setup[^2] = bends.Driver;
        setup[^1] = bends.Rate;
        for (var mode = 0; mode < OtherModes.Most; mode++)
        {
            tails.Peak.Others[mode < tails.Peak.Others.Count ? mode : 0].CopyTo(setup[(Size * (Size + 2 + mode))..]);
        }
        return SmallMatrix.Cholesky(covariance, Size, setup.Slice(Size, Size * Size)) ? null : Why.ChainHasNoStart;
    }

    public override void Start(ReadOnlySpan<Lanes> setup)
    {
        setup[..Size].CopyTo(centre);
        setup.Slice(Size, Size * Size).CopyTo(lower);
        setup.Slice(Size * (Size + 1), Size).CopyTo(shares);
        setup.Slice(Size * (Size + 2), leaps.Length).CopyTo(leaps);
        modes = setup[^3];
        isBent = (setup[^2] >= 0.0).Any;
        rate = setup[^1];
        origin = 0.0;
        for (var i = 0; i < Size; i++)
        {
            drives[i] = Lanes.Equal(setup[^2], i) & 1.0;
            origin += drives[i] * centre[i];
        }
        walk = 2.4 / Math.Sqrt(Size);
        learned = 0;
        Array.Clear(sums);
        Array.Clear(products);

        // Chains start scattered, so that R-hat can tell if they fail to meet; one that lands far down stays at the
        // mode.
        Array.Clear(white);
        centre.CopyTo(Density.Point);
        Test.Start();
        Frame(Test.Screen);
        Random.NextNormals(Normals);
        for (var i = 0; i < Size; i++)
        {
            proposed[i] = Normals[i] * 1.5;
        }

        Propose(-6.0 * Size);
    }

    public override void Advance(int steps, Span<Lanes> trace)
    {
        Random.NextNormals(Normals);
        Random.NextLogUniforms(logUniforms);
        walksAccepted = 0.0;
        for (var step = 0; step < steps; step++)
        {
            var normals = Normals.AsSpan(step * Size, Size);
            if (step % 2 == 0)
            {
                for (var i = 0; i < Size; i++)
                {
                    proposed[i] = Lanes.MultiplyAdd(walk, normals[i], white[i]);
                }

                var isLeap = step % 4 == 2 && (modes > 0.0).Any;
                if (isLeap)
                {
                    AddLeap(step / 4 % OtherModes.Most, normals[0]);
                }

                var accepted = Propose(logUniforms[step]) & 1.0;
                walksAccepted += step % 4 == 2 ? Lanes.Select(modes > 0.0, 0.3, accepted) : accepted;
            }
            else
            {
                // A chi-squared variate on four degrees of freedom is twice the sum of two exponentials.
                var stretch = Lanes.Sqrt(-2.0 / (logUniforms[Stride + step] + logUniforms[Stride + step - 1]));
                Lanes here = 4.0;
                Lanes there = 4.0;
                for (var i = 0; i < Size; i++)
                {
                    proposed[i] = normals[i] * stretch;
                    here += white[i] * white[i];
                    there += proposed[i] * proposed[i];
                }

                Propose(logUniforms[step] - ((4 + Size) / 2.0 * LaneLoops.One<LaneOperators.Log>(there / here)));
            }

            for (var i = 0; i < Size; i++)
            {
                trace[(step * Size) + i] = Test.State[i];
            }
        }
    }

    public override void Adapt(ReadOnlySpan<Lanes> trace, int done, int burnIn)
    {
        var steps = trace.Length / Size;
        walk *= LaneLoops.One<LaneOperators.Exp>(
            ((walksAccepted / ((steps + 1) / 2)) - (Size == 1 ? 0.44 : 0.3)) * (1.5 / Math.Sqrt(1 + (done / Stride)))
        );
        for (var step = 0; step < steps; step++, learned++)
        {
            trace.Slice(step * Size, Size).CopyTo(proposed);
            Bend(proposed, -1);
            for (var i = 0; i < Size; i++)
            {
                proposed[i] -= centre[i];
                sums[i] += proposed[i];
                for (var j = 0; j <= i; j++)
                {
                    products[(i * Size) + j] += proposed[i] * proposed[j];
                }
            }
        }

        // The shape is refitted after windows that double in length, leaving the last stretch to settle the step.
        if (learned >= Math.Max(2 * Stride, done / 2) && done <= 0.85 * burnIn)
        {
            for (var lane = 0; lane < Lanes.Width; lane++)
            {
                Refit(lane);
            }

            learned = 0;
            Array.Clear(sums);
            Array.Clear(products);
            Whiten();
        }
    }

    // Proposals spread about twice as far as the posterior, so this is over three of their deviations.
    private void Frame(LikelihoodScreen screen)
    {
        var parameters = screen.Centre.Length;
        for (var i = 0; i < parameters; i++)
        {
            screen.Centre[i] = centre[i];
            for (var j = 0; j <= i; j++)
            {
                screen.Factor[(i * parameters) + j] = 6.5 * lower[(i * Size) + j];
            }
        }
    }

    private Lanes Propose(Lanes threshold)
    {
        var point = Density.Point;
        for (var i = 0; i < Size; i++)
        {
            point[i] = centre[i];
            for (var j = 0; j <= i; j++)
            {
                point[i] = Lanes.MultiplyAdd(lower[(i * Size) + j], proposed[j], point[i]);
            }
        }

        Bend(point, 1);
        var accept = Decide(threshold, 1);
        for (var i = 0; i < Size; i++)
        {
            white[i] = Lanes.Select(accept, proposed[i], white[i]);
        }

        return accept;
    }

    /// <summary>
    /// Turns a step of the walk into one to or from another peak, either way alike, in the lanes that have one.
    /// </summary>
    private void AddLeap(int mode, Lanes normal)
    {
        Span<Lanes> leap = stackalloc Lanes[Size];
        var sign = Lanes.Select(normal > 0.0, 1.0, -1.0);
        for (var i = 0; i < Size; i++)
        {
            leap[i] = leaps[(mode * Size) + i];
            for (var j = 0; j < i; j++)
            {
                leap[i] -= lower[(i * Size) + j] * leap[j];
            }

            leap[i] /= lower[i * (Size + 1)];
            var nearOther = white[i] + (sign * leap[i]) + (0.2 * (proposed[i] - white[i]));
            proposed[i] = Lanes.Select(modes > 0.0, nearOther, proposed[i]);
        }
    }

    private void Refit(int lane)
    {
        // Draws from several peaks would give a shape that suits none.
        if (modes[lane] > 0)
        {
            return;
        }
        Span<double> covariance = stackalloc double[Size * Size];
        Span<double> factor = stackalloc double[Size * Size];
        var total = learned + PriorDraws;
        for (var i = 0; i < Size; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                double before = 0;
                for (var k = 0; k <= j; k++)
                {
                    before += lower[(i * Size) + k][lane] * lower[(j * Size) + k][lane];
                }

                covariance[(i * Size) + j] =
                    (products[(i * Size) + j][lane] + (PriorDraws * before) - (sums[i][lane] * sums[j][lane] / total))
                    / total;
            }
        }

        if (!SmallMatrix.Cholesky(covariance, Size, factor))
        {
            return;
        }

        for (var i = 0; i < Size; i++)
        {
            Lanes.Flat(ref centre[i])[lane] += sums[i][lane] / total;
            for (var j = 0; j <= i; j++)
            {
                Lanes.Flat(ref lower[(i * Size) + j])[lane] = factor[(i * Size) + j];
            }
        }
    }

    /// <summary>
    /// A shear, which keeps volumes and leaves the driver as it is, so that the opposite sign undoes it.
    /// </summary>
    private void Bend(Span<Lanes> point, int sign)
    {
        if (!isBent)
        {
            return;
        }

        var distance = -origin;
        for (var i = 0; i < Size; i++)
        {
            distance += drives[i] * point[i];
        }

        var curve = sign * BendFinder.Curve(rate, distance);
        for (var i = 0; i < Size; i++)
        {
            point[i] += shares[i] * curve;
        }
    }

    private void Whiten()
    {
        Test.State.CopyTo(proposed, 0);
        Bend(proposed, -1);
        for (var i = 0; i < Size; i++)
        {
            var rest = proposed[i] - centre[i];
            for (var j = 0; j < i; j++)
            {
                rest -= lower[(i * Size) + j] * white[j];
            }

            white[i] = rest / lower[i * (Size + 1)];
        }
    }
}
