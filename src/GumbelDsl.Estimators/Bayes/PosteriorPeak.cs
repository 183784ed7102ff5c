using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Fitting.Fitters;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Bayes;

/// <summary>
/// Finds a posterior's mode and its shape there from values alone, so that any prior will do and no MLE is needed.
/// Differences are taken along the current estimate of the principal axes, which keeps them accurate under strong
/// correlation.
/// </summary>
internal sealed class PosteriorPeak(PosteriorDensity density)
{
    private const double Difference = 0.1;

    // A mode so far below the highest, in log density, holds about 1e-8 of the mass.
    private const double NegligibleDepth = 18;

    private readonly int size = density.Form.Dimension;
    private readonly double[] values = new double[
        Lanes.Groups(1 + (density.Form.Dimension * (density.Form.Dimension + 1))) * Lanes.Width
    ];

    public double[] Mode { get; } = new double[density.Form.Dimension];

    /// <summary>The B with B·Bᵀ the covariance of the normal approximation.</summary>
    public double[] Basis { get; } = new double[density.Form.Dimension * density.Form.Dimension];

    public double Height { get; private set; }

    /// <summary>Those that lie at the likelihood's other maxima.</summary>
    public OtherModes Others { get; } = new(density.Form.Dimension);

    public double Covariance(int i, int j) =>
        SmallMatrix.Dot(Basis.AsSpan(i * size, size), Basis.AsSpan(j * size, size));

    public double Deviation(int axis) => SmallMatrix.Norm(Basis.AsSpan(axis * size, size));

    /// <summary>Loads the trial's sample into the density, and climbs.</summary>
    /// <returns>Null, or why there is no posterior.</returns>
    public Reason? Find(Trial trial, ReadOnlySpan<double> context)
    {
        var fit = trial.FindAllMaxima();
        if (fit.Failure?.Code == Why.OutsideSupport)
        {
            return fit.Failure;
        }

        density.Load(trial.Sample, context);
        Others.Clear();
        Start(trial.Sample, fit, density.Context);
        var maxima = fit.Maxima.Count;
        for (var rank = 0; rank < maxima && maxima > 1; rank++)
        {
            KeepBest(AtMaximum(fit, rank));
        }
        if (!double.IsFinite(Height))
        {
            return Why.NoPriorMass;
        }

        Array.Clear(Basis);
        for (var i = 0; i < size; i++)
        {
            Lanes scale = density.Form.Logarithmic[i]
                ? 1 / Math.Sqrt(1 + trial.Sample.Exact.Units)
                : DataSummary.Of(trial.Sample).Deviation / Math.Sqrt(trial.Sample.Units);
            density.MoveTo(Mode);
            density.Centre(i, ref scale, tolerance: 0.5);
            Basis[i * (size + 1)] = scale[0] is > 0 and < double.PositiveInfinity
                ? Math.Min(scale[0], density.Form.Logarithmic[i] ? 5 : 1e300)
                : 1;
        }

        for (var iteration = 0; iteration < 100 && !Improve(); iteration++) { }

        if (density.Form.Bent.Contains(true))
        {
            WidenPastJumps();
        }

        for (var rank = 0; rank < maxima && maxima > 1; rank++)
        {
            NoteOtherMode(fit, rank);
        }

        return null;
    }

    // The lanes try the MLE or the family's guesses, the prior's medians, and mixtures of the two.
    private void Start(Sample sample, Fit fit, ReadOnlySpan<double> context)
    {
        var model = density.Form.Model;
        Span<double> medians = stackalloc double[size];
        Span<double> fromData = stackalloc double[size];
        Span<double> inputs = stackalloc double[model.Size + context.Length];
        density.Form.PriorMedians.Evaluate(context, medians);
        context.CopyTo(inputs[model.Size..]);
        fit.Parameters.CopyTo(inputs);
        Height = double.NegativeInfinity;
        var attempt = fit.Failure is null ? -1 : 0;
        for (; attempt < 0 || model.Guess(DataSummary.Of(sample), attempt, inputs) || attempt == 0; attempt++)
        {
            fromData.Fill(double.NaN);
            density.Form.FromParameters.Evaluate(inputs, fromData);
            for (var i = 0; i < size; i++)
            {
                for (var lane = 0; lane < Lanes.Width; lane++)
                {
                    var (first, second) =
                        (lane >> (i % 3) & 1) == 0 ? (fromData[i], medians[i]) : (medians[i], fromData[i]);
                    var fallback = double.IsFinite(second) ? second : 0;
                    Lanes.Flat(ref density.Point[i])[lane] = double.IsFinite(first) ? first : fallback;
                }
            }

            KeepBest(density.Evaluate());
            if (double.IsFinite(Height) && (attempt < 0 || attempt >= 20))
            {
                break;
            }
        }
    }

    /// <summary>
    /// Moves the density to one of the likelihood's maxima, with any hyperparameters left at the mode.
    /// </summary>
    private Lanes AtMaximum(Fit fit, int rank)
    {
        var model = density.Form.Model;
        Span<double> point = stackalloc double[fit.Point.Length];
        Span<double> inputs = stackalloc double[model.Size + density.Context.Length];
        fit.Maxima[rank].CopyTo(point);
        Coordinates.Of(model).ToNatural.Evaluate(point, inputs);
        density.Context.CopyTo(inputs[model.Size..]);
        density.Form.FromParameters.Evaluate(inputs, point);
        density.MoveTo(Mode);
        density.MoveTo(point[..model.Size]);
        return density.Evaluate();
    }

    private void NoteOtherMode(Fit fit, int rank)
    {
        Span<double> offset = stackalloc double[size];
        Span<double> deviations = stackalloc double[size];
        if (AtMaximum(fit, rank)[0] > Height - NegligibleDepth)
        {
            for (var i = 0; i < size; i++)
            {
                offset[i] = density.Point[i][0] - Mode[i];
                deviations[i] = Deviation(i);
            }

            Others.Offer(offset, deviations);
        }
    }

    // Differences across a kink or a jump see a sharp peak, however wide the posterior is.
    private void WidenPastJumps()
    {
        Span<double> widths = stackalloc double[size];
        var isTooNarrow = false;
        for (var axis = 0; axis < size; axis++)
        {
            widths[axis] = Math.Max(FarthestHigh(axis, 1), FarthestHigh(axis, -1)) / 2.5;
            isTooNarrow |= widths[axis] > 2 * Deviation(axis);
        }

        for (var cell = 0; cell < Basis.Length && isTooNarrow; cell++)
        {
            Basis[cell] = cell / size == cell % size ? widths[cell / size] : 0;
        }
    }

    /// <summary>How far along an axis the density is still within a few units of its height.</summary>
    private double FarthestHigh(int axis, int sign)
    {
        var farthest = 0.01 * Deviation(axis);
        for (var round = 0; round < 30; round++)
        {
            var distances = farthest * LaneLoops.One<LaneOperators.Exp>(0.35 * (Lanes.Indices + 1.0));
            density.MoveTo(Mode);
            density.Point[axis] += sign * distances;
            var high = density.Evaluate() > Height - 4;
            if (!high.Any)
            {
                break;
            }

            farthest = (distances & high).Largest();
        }

        return farthest;
    }

    private bool KeepBest(Lanes heights)
    {
        var best = heights.Largest();
        if (!(best > Height))
        {
            return false;
        }

        var lane = Lanes.Flat(ref heights).IndexOf(best);
        for (var i = 0; i < size; i++)
        {
            Mode[i] = density.Point[i][lane];
        }

        Height = best;
        return true;
    }

    /// <returns>Whether to stop.</returns>
    private bool Improve()
    {
        Span<double> gradient = stackalloc double[size];
        Span<double> curvature = stackalloc double[size * size];
        Span<double> axes = stackalloc double[size * size];
        Span<double> step = stackalloc double[size];
        Span<double> direction = stackalloc double[size];
        if (!Differentiate(gradient, curvature))
        {
            foreach (ref var entry in Basis.AsSpan())
            {
                entry /= 8;
            }

            return false;
        }

        SmallMatrix.Diagonalise(curvature, size, axes);
        var settled = true;
        for (var j = 0; j < size; j++)
        {
            var eigenvalue = curvature[j * (size + 1)];
            settled &= eigenvalue is > 0.5 and < 2;
            for (var i = 0; i < size; i++)
            {
                axes[(i * size) + j] /= Math.Sqrt(Math.Clamp(Math.Abs(eigenvalue), 1.0 / 16, 1e8));
            }
        }

        SmallMatrix.MultiplyTransposed(axes, gradient, step);
        for (var i = 0; i < size; i++)
        {
            SmallMatrix.MultiplyTransposed(axes, Basis.AsSpan(i * size, size), direction);
            direction.CopyTo(Basis.AsSpan(i * size));
        }

        SmallMatrix.Multiply(Basis, step, direction);
        var lengths = Lanes.Of([1, 0.5, 2, 8, 0.2, 0.05, 5e-3, 1e-4])[0];
        for (var i = 0; i < size; i++)
        {
            density.Point[i] = Mode[i] + (lengths * direction[i]);
        }

        var rose = KeepBest(density.Evaluate());
        return settled && (!rose || SmallMatrix.Dot(step, step) < 0.01);
    }

    // The points are the centre, then a pair either side along each axis and along the sum of each two axes.
    private bool Differentiate(Span<double> gradient, Span<double> curvature)
    {
        density.MoveTo(Mode);
        var next = 1;
        for (var i = 0; i < size; i++)
        {
            for (var j = i; j >= 0; j--)
            {
                for (var sign = 1; sign >= -1; sign -= 2, next++)
                {
                    for (var row = 0; row < size; row++)
                    {
                        var along = Basis[(row * size) + i] + (i == j ? 0 : Basis[(row * size) + j]);
                        Lanes.Flat(ref density.Point[row])[next % Lanes.Width] =
                            Mode[row] + (sign * Difference * along);
                    }

                    if (next % Lanes.Width == Lanes.Width - 1 || next == size * (size + 1))
                    {
                        Lanes.Of(values)[next / Lanes.Width] = density.Evaluate();
                    }
                }
            }
        }

        next = 1;
        for (var i = 0; i < size; i++)
        {
            gradient[i] = (values[next] - values[next + 1]) / (2 * Difference);
            for (var j = i; j >= 0; j--, next += 2)
            {
                var along = ((2 * values[0]) - values[next] - values[next + 1]) / (Difference * Difference);
                curvature[(i * size) + j] = curvature[(j * size) + i] =
                    i == j ? along : (along - curvature[i * (size + 1)] - curvature[j * (size + 1)]) / 2;
            }
        }

        return double.IsFinite(SmallMatrix.Norm(curvature));
    }
}
