using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>
/// Maximum likelihood estimates from resamples, eight at a time where it can. Each resample has a stream of its own,
/// keyed by its number, so one that is awkward in a lane is drawn again and fitted with care.
/// </summary>
/// <param name="workspace">Of the samples.</param>
/// <param name="resampler">Draws one resample, at the parameters that its owner has set.</param>
/// <param name="withErrors">Whether standard errors are wanted.</param>
internal sealed class MaximumRefits(Workspace workspace, Resampler resampler, bool withErrors)
{
    private readonly Analysis analysis = workspace.Analysis;
    private readonly Fitter fitter = new(workspace.Analysis.Model);
    private readonly RandomStream random = new(default);
    private readonly LaneFits? lanes = LaneFits.Suit(workspace.Analysis)
        ? CreateLanes(workspace.Analysis, withErrors)
        : null;
    private readonly Sample[] samples =
    [
        .. Enumerable
            .Range(0, Lanes.Width)
            .Select(_ => Sample.Empty(workspace.Analysis.Model.Layout, workspace.Analysis.Shape.Arms.Length)),
    ];

    /// <param name="key">From which the resamples' streams descend.</param>
    /// <param name="free">The estimates that they are drawn from.</param>
    /// <param name="all">The same, with the fixed parameters.</param>
    /// <param name="results">For each target, room for a value and an error from every resample.</param>
    /// <returns>How many gave an estimate.</returns>
    public int Run(
        StreamKey key,
        ReadOnlySpan<double> free,
        ReadOnlySpan<double> all,
        (double Value, double Error)[][] results
    )
    {
        var (count, resamples) = (0, results[0].Length);
        lanes?.Fitter.StartAt(free);
        lanes?.Test?.SetParameters(all);

        for (var first = 0; first < resamples; first += Lanes.Width)
        {
            workspace.Cancellation.ThrowIfCancellationRequested();
            var found = lanes is null ? 0 : FitLanes(lanes, key, first).Mask;
            for (var lane = 0; lane < Math.Min(Lanes.Width, resamples - first); lane++)
            {
                if (((found >> lane) & 1) == 1)
                {
                    Keep(lanes!.Fitter, lane, results, count++);
                }
                else if (FitAlone(key.With(first + lane), free, results, count))
                {
                    count++;
                }
            }
        }

        return count;
    }

    private static LaneFits CreateLanes(Analysis analysis, bool withErrors)
    {
        var plan = LanePlan.Of(analysis.Model);
        Formula[] Report(Target target)
        {
            var (value, error) = plan.AtMaximum(target.Formula);
            return [value, withErrors ? error : 0];
        }

        var reporting = analysis.Shared($"refits {withErrors}", () =>
            plan.Reporting(analysis.Targets.SelectMany(Report))
        );

        // Estimates to 1e-8 of a standard error, and that to four digits, are far inside the resamples' own scatter.
        return new(analysis, analysis.Model.Family, reporting, mayPair: true) { Fitter = { Tolerance = 1e-8 } };
    }

    private static void Keep(LaneFitter fits, int lane, (double Value, double Error)[][] results, int position)
    {
        for (var target = 0; target < results.Length; target++)
        {
            results[target][position] = (
                Lanes.Cell(in fits[2 * target], lane),
                Lanes.Cell(in fits[(2 * target) + 1], lane)
            );
        }
    }

    private Lanes FitLanes(LaneFits fits, StreamKey key, int first)
    {
        Lanes isDrawn = 1.0;
        if (fits.Test is { } test)
        {
            test.Random.Restart(key, first);
            return fits.DrawAndFit(isDrawn > 0.0);
        }

        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            random.Restart(key.With(first + lane));
            Lanes.Flat(ref isDrawn)[lane] = resampler.Draw(random, samples[lane]) ? 1 : 0;
        }

        return fits.Fitter.Fit(fits.Fitter.Load(samples) & (isDrawn > 0.0));
    }

    private bool FitAlone(
        StreamKey key,
        ReadOnlySpan<double> free,
        (double Value, double Error)[][] results,
        int position
    )
    {
        random.Restart(key);
        if (!resampler.Draw(random) || fitter.Fit(resampler.Sample, free) is not null)
        {
            return false;
        }

        for (var target = 0; target < results.Length; target++)
        {
            results[target][position] = withErrors
                ? analysis.ValueAndErrorAt(fitter, target)
                : (analysis.ValueAt(fitter, target), 0);
        }

        return true;
    }
}
