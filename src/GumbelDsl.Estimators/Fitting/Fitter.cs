using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting.Seams;
using GumbelDsl.Estimators.Fitting.Surveying;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// Maximises a model's likelihood, one sample after another, without allocating. One instance serves one thread.
/// </summary>
internal sealed class Fitter
{
    private const string OnEdge =
        "the maximum lies where the support meets a value, so its curvature gives no standard error";
    private const string OnKink = "the maximum lies at a kink or a jump, so its curvature gives no standard error";
    private const string OnLevel =
        "the likelihood is level along a stretch, whose middle is given, so there is no standard error";

    private readonly Coordinates coordinates;
    private readonly SupportedRows supported;
    private readonly IAscent ascent;
    private StartSearch? search;
    private Survey? survey;
    private Relabelling? relabelling;
    private Identification? identification;
    private bool searched;
    private bool owesSearch;
    private bool isOnlyLocal;
    private Ascent outcome;

    public Fitter(Model model)
    {
        (Model, coordinates, supported) = (model, Coordinates.Of(model), new(model.Family.Support));
        Terrain = new(coordinates);
        ascent = Terrain.CreateAscent();
        (Point, Parameters) = (new double[model.Size + Coordinates.ContextSize], new double[model.Size]);
    }

    public Model Model { get; }

    /// <summary>Still holds the sample after a fit.</summary>
    public Terrain Terrain { get; }

    /// <summary>The maximum, as a point of the model's <see cref="Coordinates"/>.</summary>
    public double[] Point { get; }

    public double[] Parameters { get; }

    /// <summary>The F with F·Fᵀ the inverse of the observed information, in working coordinates.</summary>
    public double[] Factor => ascent.Factor;

    /// <summary>The maximum of the likelihood's own values.</summary>
    public double Peak => ascent.Value;

    public double LogLikelihood => Peak + Terrain.Likelihood.Constant + supported.LogOffset;

    /// <summary>Whether the likelihood was seen to grow without limit away from this maximum.</summary>
    public bool IsOnlyLocal
    {
        get
        {
            PayOwedSearch();
            return isOnlyLocal;
        }
    }

    /// <summary>Whether the last fit showed that the likelihood has a finite top.</summary>
    public bool IsBounded => !IsOnlyLocal && (outcome == Ascent.Found || Terrain.IsLimit(outcome, ascent));

    /// <summary>Whether the reason for the last failure names the parameters at fault.</summary>
    public bool HasNamedParameters { get; private set; }

    /// <summary>Why the maximum has no standard errors, or null if it has.</summary>
    public string? Irregularity { get; private set; }

    /// <summary>
    /// The local maxima that the search met, in working coordinates; null if none was needed. Like
    /// <see cref="IsOnlyLocal"/>, it may run a search that a survey put off, so the sample must be as it was.
    /// </summary>
    public BestPoints? Maxima
    {
        get
        {
            PayOwedSearch();
            return searched ? search!.Maxima : null;
        }
    }

    /// <summary>Whether the last fit has had the whole search.</summary>
    public bool HasSearched => searched;

    /// <summary>The last climb's profiles along coordinates that move seams.</summary>
    public SeamProfile[] SeamProfiles => (ascent as SeamAscent)?.Profiles ?? [];

    private Span<double> Working => Point.AsSpan(0, Model.Size);

    /// <param name="sample">The data.</param>
    /// <param name="hint">Parameters near the answer, or none. They only save time.</param>
    /// <param name="start">Parameters found from the data, from which a search climbs too; or none.</param>
    /// <returns>Null, or why there is no estimate.</returns>
    public string? Fit(Sample sample, ReadOnlySpan<double> hint = default, ReadOnlySpan<double> start = default)
    {
        (isOnlyLocal, Irregularity, searched, outcome) = (false, null, false, Ascent.BadStart);
        (HasNamedParameters, owesSearch) = (false, false);
        if (!supported.Load(sample))
        {
            return SupportedRows.Outside;
        }

        var rows = supported.Rows;
        var oneSided = Model.Size == 0 ? null : Existence.OneSided(rows);
        if ((Model.Size > 1 || rows.RowCount == 0 ? oneSided ?? Degeneracy(rows) : null) is { } obstacle)
        {
            return obstacle;
        }

        outcome = Ascend(rows, hint, start);
        var blame = Model.HasStructure && oneSided is null ? Blame(rows) : null;
        HasNamedParameters = blame is not null;
        return blame ?? (outcome == Ascent.Found ? Accept() : oneSided ?? Reason(rows));
    }

    /// <summary>
    /// After a fit that found no maximum, finds the likelihood's finite limit as the peak, and a point not far below
    /// it.
    /// </summary>
    /// <returns>False if it has none.</returns>
    public bool ApproachLimit()
    {
        if (!Terrain.IsLimit(outcome, ascent))
        {
            return false;
        }

        // Far along a ridge many targets have rounded to the ends of their ranges.
        Span<double> nearer = stackalloc double[Model.Size];
        Span<double> gradient = stackalloc double[Model.Size];
        Span<double> hessian = stackalloc double[Model.Size * Model.Size];
        for (var step = 0; step < 40 && searched; step++)
        {
            for (var i = 0; i < nearer.Length; i++)
            {
                nearer[i] = Point[i] + (0.2 * (search!.FirstStart[i] - Point[i]));
            }

            if (!(Terrain.Likelihood.Evaluate(nearer, gradient, hessian) > Peak - 0.05))
            {
                break;
            }

            nearer.CopyTo(Working);
        }

        return true;
    }

    /// <summary>
    /// The delta method for a function with this gradient in working coordinates. NaN at an irregular maximum.
    /// </summary>
    public double StandardError(ReadOnlySpan<double> gradient) => Irregularity is null ? Scale(gradient) : double.NaN;

    /// <summary>How far such a function moves within about half a unit of log-likelihood.</summary>
    public double Scale(ReadOnlySpan<double> gradient)
    {
        Span<double> whitened = stackalloc double[gradient.Length];
        SmallMatrix.MultiplyTransposed(Factor, gradient, whitened);
        return SmallMatrix.Norm(whitened);
    }

    /// <summary>
    /// Whether a point gives the same distribution as the maximum, as a mixture's does with its parts swapped.
    /// </summary>
    public bool IsRelabelling(ReadOnlySpan<double> point) =>
        (relabelling ??= new(Model)).GiveOneDistribution(point, Point, supported.Rows);

    private string? Blame(Sample rows)
    {
        var isFound = outcome == Ascent.Found;
        if (isFound ? !Identification.IsDoubtful(Factor, Model.Size) : outcome == Ascent.BadStart || !searched)
        {
            return null;
        }

        Span<double> point = stackalloc double[Point.Length];
        Point.CopyTo(point);
        (isFound ? Point : search!.FirstStart).CopyTo(point);
        identification ??= new(Model);
        if (identification.Undetermined(rows, point) is { } reason)
        {
            outcome = Ascent.Ridge;
            return reason;
        }

        var mayDrift = outcome == Ascent.Ridge && Terrain.Rooms.Length == 0 && Existence.Collapse(rows) is null;
        return mayDrift ? identification.Drifting(Terrain.Likelihood, search!.FirstStart, Factor) : null;
    }

    private string? Degeneracy(Sample rows)
    {
        var collapse =
            Model.Family.CanCollapse && Model.Size == Model.FixedValues.Length ? Existence.Collapse(rows) : null;
        return collapse
            ?? (
                Model is { Family: LocationScaleFamily, IsPlain: true }
                    ? Existence.Dissolution(rows, Model.Family.Support)
                    : null
            );
    }

    private string Reason(Sample rows) =>
        (Model.Size > 1 ? Existence.Collapse(rows) : null)
        ?? outcome switch
        {
            _ when Model.Family is LocationScaleFamily => Existence.Ridge,
            Ascent.Ridge => Existence.Ridge,
            Ascent.Blocked => Existence.Blocked,
            Ascent.Unbounded => Existence.Unbounded,
            _ => Existence.NoStart,
        };

    private string? Accept()
    {
        if (ascent is SeamAscent seams)
        {
            seams.Snap(Working);
            isOnlyLocal |= seams.SawUnbounded;
            Irregularity = seams.Footing switch
            {
                Footing.Edge => OnEdge,
                Footing.Kink => OnKink,
                Footing.Level => OnLevel,
                _ => null,
            };
        }

        coordinates.ToNatural.Evaluate(Point, Parameters);
        for (var i = 0; i < Parameters.Length; i++)
        {
            if (!Model.Free[i].Domain.HasInside(Parameters[i]))
            {
                return Existence.Overflow;
            }
        }

        return null;
    }

    private Ascent Ascend(Sample rows, ReadOnlySpan<double> hint, ReadOnlySpan<double> start)
    {
        var likelihood = Terrain.Likelihood;
        Terrain.Load(rows);
        (Point[^2], Point[^1]) = (likelihood.Centre, likelihood.Spread);
        var hasOneMaximum = Model.HasOneMaximum(rows);
        if (hasOneMaximum && !hint.IsEmpty && AscendFrom(hint) == Ascent.Found)
        {
            return Ascent.Found;
        }

        if (likelihood is LocationScaleLikelihood concave)
        {
            concave.Start(Working);
            return ascent.Maximise(likelihood, Working);
        }

        if (!hint.IsEmpty && MaySurvey(rows) && AscendFrom(hint) == Ascent.Found && PassesSurvey(rows))
        {
            return Ascent.Found;
        }

        var result = Search(rows, start);
        var mayHaveTwins = result == Ascent.Found && !hasOneMaximum && Model.IsRugged(rows) && Model.Size > 1;
        return mayHaveTwins && !hint.IsEmpty && Terrain.Rooms.Length == 0 ? KeepLabels(hint) : result;
    }

    // A distance is level over much of its range, and a search thins a large sample by itself.
    private bool MaySurvey(Sample rows) =>
        Model is { Criterion: null, Size: > 0 }
        && Terrain.Rooms.Length == 0
        && rows.RowCount <= StartSearch.MostRows
        && Model.IsRugged(rows)
        && !Model.HasOneMaximum(rows);

    private bool PassesSurvey(Sample rows)
    {
        var standing = (survey ??= new(Model)).Judge(rows, new(Point, Peak, Factor));
        owesSearch = standing == Standing.Highest;
        return standing != Standing.Doubtful;
    }

    // An estimate needs only the highest maximum. Profiles and posteriors need the lesser ones too, and ask for them.
    private void PayOwedSearch()
    {
        if (owesSearch)
        {
            (search ??= new(Model)).Run(supported.Rows, stackalloc double[Model.Size]);
            (owesSearch, searched, isOnlyLocal) = (false, true, search.SawHigherEdge);
        }
    }

    private Ascent AscendFrom(ReadOnlySpan<double> parameters)
    {
        MoveTo(parameters);
        return ascent.Maximise(Terrain.Likelihood, Working);
    }

    private void MoveTo(ReadOnlySpan<double> parameters)
    {
        Span<double> inputs = stackalloc double[Point.Length];
        Point.CopyTo(inputs);
        parameters.CopyTo(inputs);
        coordinates.ToWorking.Evaluate(inputs, Point);
    }

    private Ascent Search(Sample rows, ReadOnlySpan<double> start)
    {
        if (!start.IsEmpty)
        {
            MoveTo(start);
        }

        search ??= new(Model);
        var result = search.Run(rows, Working, start.IsEmpty ? [] : Working);
        (searched, isOnlyLocal) = (true, search.SawHigherEdge);
        if (result == Ascent.BadStart)
        {
            return result;
        }

        if (search.Thinned && result == Ascent.Found && search.Maxima.Count > 1)
        {
            ChooseOnAllRows(search.Maxima);
        }

        // Thinning may have dropped the only failures of a level.
        if (search.Thinned && result != Ascent.Found && Model.HasStructure)
        {
            search.FirstStart.CopyTo(Working);
        }

        var final = ascent.Maximise(Terrain.Likelihood, Working);
        return result == Ascent.Found || search.Thinned ? final : result;
    }

    private void ChooseOnAllRows(BestPoints maxima)
    {
        Span<double> point = stackalloc double[Model.Size];
        var top = double.NegativeInfinity;
        for (var rank = 0; rank < maxima.Count; rank++)
        {
            maxima[rank].CopyTo(point);
            if (ascent.Maximise(Terrain.Likelihood, point) == Ascent.Found && ascent.Value > top)
            {
                top = ascent.Value;
                point.CopyTo(Working);
            }
        }
    }

    // Swapping a mixture's parts gives the same distribution, and a simulation or a bootstrap needs the hint's order.
    private Ascent KeepLabels(ReadOnlySpan<double> hint)
    {
        Span<double> found = stackalloc double[Point.Length];
        Point.CopyTo(found);
        if (AscendFrom(hint) == Ascent.Found && IsRelabelling(found))
        {
            return Ascent.Found;
        }

        found.CopyTo(Point);
        return ascent.Maximise(Terrain.Likelihood, Working);
    }
}
