using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Fitting.Breakpoints;
using GumbelDsl.Estimators.Fitting.Searching;
using GumbelDsl.Estimators.Fitting.Surveying;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>Maximises an objective, one sample after another, without allocating.</summary>
internal sealed class Fitter
{
    // A climb from a hint that crawls for longer is on a ridge, where a search is needed in any case.
    private const int CrawlFromHint = 40;

    private readonly bool takesShortcuts = !ReferenceMode.IsOn;
    private readonly Objective objective;
    private readonly Coordinates coordinates;
    private readonly SupportedRows supported;
    private readonly SampleObjective loaded;
    private readonly IAscent ascent;
    private readonly Fit fit;
    private Survey? survey;

    private Relabelling? relabelling;
    private Identification? identification;
    private Faces? faces;
    private bool hasSearched;

    public Fitter(Objective objective)
    {
        this.objective = objective;
        coordinates = Coordinates.Of(objective);
        supported = objective.CreateRows();
        loaded = new(coordinates);
        ascent = loaded.CreateAscent();
        fit = new(coordinates, loaded) { BreakpointProfiles = (ascent as BreakpointAscent)?.Profiles ?? [] };
    }

    public Model Model => objective.Model;

    private Multistart Search => field ??= new(coordinates);

    private Walls Walls => field ??= new(coordinates);

    private Span<double> Working => fit.Point.AsSpan(0, Model.Size);

    /// <param name="hint">Parameters near the answer, or none. They save time, and keep a mixture's order.</param>
    /// <param name="start">Parameters found from the data, from which a search climbs too; or none.</param>
    public Fit Maximise(
        Sample sample,
        Effort effort = Effort.Search,
        ReadOnlySpan<double> hint = default,
        ReadOnlySpan<double> start = default
    )
    {
        fit.Clear();
        fit.Failure = supported.Load(sample);
        if (fit.Failure is null && Solve(sample, supported.Rows, effort, hint, start) is { } failure)
        {
            fit.Failure = objective.Restate(failure, sample);
        }

        return fit;
    }

    private Reason? Solve(
        Sample sample,
        Sample rows,
        Effort effort,
        ReadOnlySpan<double> hint,
        ReadOnlySpan<double> start
    )
    {
        var oneSided = Model.Size == 0 ? null : Existence.OneSided(rows);
        if ((Model.Size > 1 || rows.RowCount == 0) && (oneSided ?? Existence.Degeneracy(Model, rows)) is { } obstacle)
        {
            return obstacle;
        }

        fit.Rows = rows;
        loaded.Load(rows);
        loaded.Context.CopyTo(fit.Point.AsSpan(Model.Size));
        var outcome = Ascend(rows, effort, hint, start);
        fit.Peak = ascent.Value;
        fit.Value = ascent.Value + supported.LogOffset;
        ascent.Factor.CopyTo(fit.Factor, 0);

        var unidentified = Model.HasStructure && oneSided is null ? Unidentified(outcome) : null;
        var isFound = outcome == Ascent.Found && unidentified is null;
        var failure = isFound ? Accept() : unidentified ?? oneSided ?? Existence.Explain(outcome, Model, rows);
        fit.HasLimit = !isFound && loaded.IsLimit(unidentified is null ? outcome : Ascent.Ridge, ascent);
        fit.IsBounded = !fit.IsOnlyLocal && !fit.MayHideMaxima && (isFound || fit.HasLimit);
        if (!isFound && outcome is Ascent.Ridge or Ascent.Found && oneSided is null && Faces.MayExist(Model))
        {
            failure = (faces ??= new(coordinates)).Settle(fit, sample, effort, failure!);
        }

        if (fit.Face is { } face)
        {
            fit.IsOnlyLocal = face.IsOnlyLocal || (hasSearched && Search.Summits.RoseAbove(fit.Peak));
            fit.IsBounded = face.IsBounded && !fit.IsOnlyLocal;
        }

        if (outcome == Ascent.BadStart && failure!.Code == Why.NoStart && Walls.AtFirstGuess(rows) is { } first)
        {
            return new(Why.NoStart) { Particulars = $"at the first, {first}" };
        }

        if (hasSearched && Search.Summits.HighestWall is [_, ..] wall && Walls.Beyond(loaded, wall, rows) is { } fault)
        {
            fit.HasLimit = false;
            fit.IsOnlyLocal = false;
            fit.IsBounded = true;
            return new(Why.NoDistribution) { Particulars = $"just beyond, {fault}" };
        }

        fit.FirstStart = hasSearched ? Search.FirstStart : null;
        return failure;
    }

    private Ascent Ascend(Sample rows, Effort effort, ReadOnlySpan<double> hint, ReadOnlySpan<double> start)
    {
        var isProved = objective.HasOneMaximum(rows);

        hasSearched = false;
        fit.Assurance = isProved ? Assurance.Proved : Assurance.Searched;
        if (isProved && takesShortcuts && !hint.IsEmpty && AscendFrom(hint) == Ascent.Found)
        {
            return Ascent.Found;
        }

        if (coordinates is LocationScaleCoordinates concave)
        {
            concave.Start(rows, fit.Point);
            return ascent.Maximise(loaded, Working);
        }

        var isRugged = !isProved && Model.Size > 0 && loaded.FeasibleRanges.Length == 0 && Model.IsRugged(rows);
        Span<double> hinted = stackalloc double[Model.Size];
        var hasHinted = isRugged && !hint.IsEmpty && AscendFrom(hint, CrawlFromHint) == Ascent.Found;
        Working.CopyTo(hinted);

        // A search thins a large sample by itself.
        var maySurvey = effort == Effort.Survey && !objective.HasPlateaus && rows.RowCount <= Multistart.MostRows;
        if (hasHinted && maySurvey && takesShortcuts && PassesSurvey(rows))
        {
            return Ascent.Found;
        }

        var outcome = RunSearch(rows, start);
        return outcome == Ascent.Found && hasHinted && Model.Size > 1 ? KeepLabels(hinted) : outcome;
    }

    private bool PassesSurvey(Sample rows)
    {
        var top = new LocalMaximum(fit.Point, ascent.Value, ascent.Factor);
        var verdict = (survey ??= new(coordinates)).Judge(rows, top);
        if (verdict == SurveyVerdict.Doubtful)
        {
            return false;
        }

        fit.Assurance = Assurance.Surveyed;
        fit.MayHideMaxima = verdict == SurveyVerdict.Highest;
        return true;
    }

    private Ascent RunSearch(Sample rows, ReadOnlySpan<double> start)
    {
        if (!start.IsEmpty)
        {
            MoveTo(start);
        }

        var outcome = Search.Run(rows, Working, start.IsEmpty ? [] : Working);
        hasSearched = true;
        fit.Maxima = Search.Summits.Maxima;
        fit.HighestEdge = Search.HighestEdge;
        fit.IsOnlyLocal = Search.Summits.SawHigherEdge;
        if (outcome == Ascent.BadStart)
        {
            return outcome;
        }

        if (Search.Thinned && outcome == Ascent.Found && fit.Maxima.Count > 1)
        {
            ChooseOnAllRows(fit.Maxima);
        }

        // Thinning may have dropped the only failures of a level.
        if (Search.Thinned && outcome != Ascent.Found && Model.HasStructure)
        {
            Search.FirstStart.CopyTo(Working);
        }

        if (outcome == Ascent.Found && !Search.Thinned && ascent is NewtonAscent newton)
        {
            return newton.Polish(loaded, Working);
        }

        // The search has followed its ridge as far as it can be followed.
        var isOver = outcome == Ascent.Ridge && !Search.Thinned;
        var final = ascent.Maximise(loaded, Working, isOver ? 0 : NewtonAscent.MostIterations);
        return outcome == Ascent.Found || Search.Thinned ? final : outcome;
    }

    private void ChooseOnAllRows(BestPoints maxima)
    {
        Span<double> point = stackalloc double[Model.Size];
        var top = double.NegativeInfinity;
        for (var rank = 0; rank < maxima.Count; rank++)
        {
            maxima[rank].CopyTo(point);
            if (ascent.Maximise(loaded, point) == Ascent.Found && ascent.Value > top)
            {
                top = ascent.Value;
                point.CopyTo(Working);
            }
        }
    }

    // Swapping a mixture's parts gives the same distribution, and a simulation or a bootstrap needs the hint's order.
    private Ascent KeepLabels(ReadOnlySpan<double> hinted)
    {
        Span<double> found = stackalloc double[fit.Point.Length];
        fit.Point.CopyTo(found);
        hinted.CopyTo(Working);
        if (ascent.Maximise(loaded, Working) == Ascent.Found && (relabelling ??= new(coordinates)).IsSameAs(fit, found))
        {
            return Ascent.Found;
        }

        found.CopyTo(fit.Point);
        return ascent.Maximise(loaded, Working);
    }

    private Ascent AscendFrom(ReadOnlySpan<double> parameters, int longestCrawl = NewtonAscent.MostIterations)
    {
        MoveTo(parameters);
        return ascent.Maximise(loaded, Working, longestCrawl);
    }

    private void MoveTo(ReadOnlySpan<double> parameters)
    {
        Span<double> inputs = stackalloc double[fit.Point.Length];
        fit.Point.CopyTo(inputs);
        parameters.CopyTo(inputs);
        coordinates.ToWorking.Evaluate(inputs, fit.Point);
    }

    /// <summary>Names the parameters of which the sample says nothing, or that run away along a ridge.</summary>
    private Reason? Unidentified(Ascent outcome)
    {
        var isFound = outcome == Ascent.Found;
        if (isFound ? !Identification.IsDoubtful(fit.Factor, Model.Size) : outcome == Ascent.BadStart || !hasSearched)
        {
            return null;
        }

        Span<double> point = stackalloc double[fit.Point.Length];
        fit.Point.CopyTo(point);
        (isFound ? fit.Point : Search.FirstStart).CopyTo(point);
        identification ??= new(coordinates);
        var mayDrift =
            outcome == Ascent.Ridge && loaded.FeasibleRanges.Length == 0 && Existence.Collapse(fit.Rows) is null;
        return identification.Undetermined(fit.Rows, point)
            ?? (mayDrift ? identification.Drifting(loaded, Search.FirstStart, fit.Factor) : null);
    }

    private Reason? Accept()
    {
        if (ascent is BreakpointAscent breakpoints)
        {
            breakpoints.Snap(Working);
            fit.IsOnlyLocal |= breakpoints.SawUnbounded;
            fit.Irregularity = breakpoints.Irregularity;
            fit.Held = breakpoints.Held;
        }

        coordinates.ToNatural.Evaluate(fit.Point, fit.Parameters);
        for (var i = 0; i < Model.Size; i++)
        {
            if (!Model.Free[i].Domain.HasInside(fit.Parameters[i]))
            {
                return Why.Overflow;
            }
        }

        return null;
    }
}
