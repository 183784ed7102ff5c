using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>How hard to look, where the maximum is not proved to be the only one.</summary>
internal enum Effort
{
    /// <summary>A climb from a hint stands, if a survey sees nothing higher.</summary>
    Survey,

    /// <summary>Climb from many starts, and keep the lesser maxima too.</summary>
    Search,
}

/// <summary>What shows that a maximum is the highest.</summary>
internal enum Assurance
{
    /// <summary>The objective is concave in some coordinates.</summary>
    Proved,

    /// <summary>No climb from many starts went higher.</summary>
    Searched,

    /// <summary>It was reached from a hint, and a survey saw no sign of a higher one.</summary>
    Surveyed,
}

/// <summary>All that a <see cref="Fitter"/> found for one sample. It holds until that fitter takes another.</summary>
internal sealed class Fit(Coordinates coordinates, SampleObjective objective)
{
    private static readonly BestPoints None = new(0, 0);

    public Model Model => coordinates.Model;

    /// <summary>Differs for each sample that its fitter takes.</summary>
    public long Serial { get; private set; }

    public Coordinates Coordinates => coordinates;

    /// <summary>Still holds the sample's <see cref="Rows"/>.</summary>
    public SampleObjective Objective => objective;

    public Sample Rows { get; set; } = null!;

    /// <summary>Why there is no estimate, or null.</summary>
    public Reason? Failure { get; set; }

    public Assurance Assurance { get; set; }

    /// <summary>Why the maximum is not smooth in every parameter, or null.</summary>
    public Reason? Irregularity { get; set; }

    /// <summary>
    /// The fit with a parameter held, if the maximum lies at an end of its range. <see cref="Point"/> is then near it.
    /// </summary>
    public Fit? Face { get; private set; }

    /// <summary>The bits of the working coordinates that rest where the support meets a value.</summary>
    public long Held { get; set; }

    public bool IsRegular => Failure is null && Irregularity is null;

    /// <summary>The best of the guesses, if there was a search.</summary>
    public double[]? FirstStart { get; set; }

    /// <summary>The maximum, or else a point far along the ridge to a finite limit, in the coordinates.</summary>
    public double[] Point { get; } = new double[coordinates.Inputs.Length];

    public double[] Parameters { get; } = new double[coordinates.Model.Size];

    /// <summary>The F with F·Fᵀ the inverse of minus the Hessian, in working coordinates.</summary>
    public double[] Factor { get; } = new double[coordinates.Model.Size * coordinates.Model.Size];

    /// <summary>The greatest value of <see cref="Objective"/>, or its limit.</summary>
    public double Peak { get; set; }

    /// <summary>The same for the sample as it was given: for the likelihood, the log-likelihood.</summary>
    public double Value { get; set; }

    /// <summary>Whether there is no maximum, as the objective rises to a finite limit.</summary>
    public bool HasLimit { get; set; }

    /// <summary>Whether the objective was seen to grow without limit away from this maximum.</summary>
    public bool IsOnlyLocal { get; set; }

    /// <summary>Whether the objective was seen to have a finite top.</summary>
    public bool IsBounded { get; set; }

    /// <summary>The greatest height at which a search's climb ended without a maximum.</summary>
    public double HighestEdge { get; set; }

    /// <summary>The local maxima that a search met, best first, in working coordinates.</summary>
    public BestPoints Maxima { get; set; } = None;

    /// <summary>
    /// Whether a survey left it open that there are lesser maxima or a singularity, which a search would see.
    /// </summary>
    public bool MayHideMaxima { get; set; }

    /// <summary>The last climb's profiles along coordinates that move breakpoints.</summary>
    public BreakpointProfile[] BreakpointProfiles { get; init; } = [];

    public void Clear()
    {
        Serial++;
        Irregularity = null;
        Face = null;
        FirstStart = null;
        Held = 0;
        Maxima = None;
        HighestEdge = double.NegativeInfinity;
        HasLimit = IsOnlyLocal = IsBounded = MayHideMaxima = false;
    }

    /// <param name="parameters">The face's, with the one that it holds.</param>
    public void RestOn(Fit face, ReadOnlySpan<double> parameters)
    {
        Face = face;
        HasLimit = true;
        Irregularity = face.Irregularity ?? Why.AtEnd;
        Peak += face.Value - Value;
        Value = face.Value;
        parameters.CopyTo(Parameters);
    }

    /// <summary>A function of the free parameters, at the maximum.</summary>
    public double ValueOf(Formula function) =>
        Face?.ValueOf(function) ?? coordinates.Compiled(function, 0).Value(Point);

    /// <summary>
    /// The same with its standard error, by the delta method. What rests at an end or a threshold is held, and a
    /// function of that alone has none; nor has anything at a kink.
    /// </summary>
    public (double Value, double Error) Estimate(Formula function)
    {
        var (value, error) = Face?.Estimate(function) ?? WithCurvature(function);
        return (value, Irregularity is null || error > 0 ? error : double.NaN);
    }

    /// <summary>A function's slopes in coordinates of unit variance: the product of two such is a covariance.</summary>
    public double[] Whitened(Formula function)
    {
        var results = new double[Model.Size + 1];
        var whitened = new double[Model.Size];
        coordinates.Compiled(function, 1).Evaluate(Point, results);
        SmallMatrix.MultiplyTransposed(Factor, results.AsSpan(1), whitened);
        return whitened;
    }

    /// <summary>How far a function with this gradient moves while the objective falls by about a half.</summary>
    public double Scale(ReadOnlySpan<double> gradient)
    {
        Span<double> whitened = stackalloc double[gradient.Length];
        SmallMatrix.MultiplyTransposed(Factor, gradient, whitened);
        return SmallMatrix.Norm(whitened);
    }

    private (double Value, double Error) WithCurvature(Formula function)
    {
        Span<double> results = stackalloc double[Model.Size + 1];
        coordinates.Compiled(function, 1).Evaluate(Point, results);
        for (var i = 0; i < Model.Size; i++)
        {
            results[i + 1] = ((Held >> i) & 1) == 1 ? 0 : results[i + 1];
        }

        return (results[0], Irregularity is null or { Code: Why.OnEdge } ? Scale(results[1..]) : double.NaN);
    }
}
