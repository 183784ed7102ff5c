using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>
/// Applies, to eight replications at once, the methods that follow from the maximum of the likelihood.
/// </summary>
internal sealed class LaneReplications
{
    private readonly Design design;
    private readonly Plan plan;
    private readonly LaneFits fits;
    private readonly Lanes[] hints;
    private readonly long[] path;
    private readonly Sample[] samples = new Sample[Lanes.Width];

    private LaneReplications(Design design, Plan plan)
    {
        // Any other method needs each sample by itself, and so does a value that is drawn with it.
        var drawsAlone = Array.IndexOf(plan.Outputs, -1) >= 0 || design.Draws.Length > 0;
        this.design = design;
        this.plan = plan;
        hints = new Lanes[design.Analysis.Model.Size];
        path = SampleSource.PathTo(design.Arms[0]);
        fits = new(design.Analysis, drawsAlone ? null : design.Truth, plan.Reporting);
    }

    /// <summary>Whether it draws the samples itself.</summary>
    public bool Draws => fits.Test is not null;

    /// <returns>Null if no method would gain.</returns>
    public static LaneReplications? For(Design design)
    {
        var analysis = design.Analysis;
        var plan =
            design.HasHints && LaneFits.Suit(analysis) ? analysis.Shared(typeof(Plan), () => new Plan(analysis)) : null;
        return plan is not null && Array.Exists(plan.Outputs, output => output >= 0) ? new(design, plan) : null;
    }

    /// <summary>For when it draws the samples.</summary>
    public void SetTruth(ReadOnlySpan<double> parameters, ReadOnlySpan<double> free)
    {
        fits.Test!.SetParameters(parameters);
        fits.Fitter.StartAt(free);
    }

    /// <param name="first">The number of the first replication.</param>
    /// <param name="wanted">The mask of those that are part of the block.</param>
    /// <returns>The mask of those that have a maximum.</returns>
    public Lanes DrawAndFit(long first, Lanes wanted, BlockLog log)
    {
        var test = fits.Test!;
        var group = (int)(first % Design.BlockSize) / Lanes.Width;
        test.Random.Restart(design.Streams, first, path);
        var found = fits.DrawAndFit(wanted);
        Lanes.Of(log.Durations)[group] = Lanes.Select(found, test.Largest, double.NaN);
        Lanes.Of(log.Observed)[group] = Lanes.Select(found, test.Observed, double.NaN);
        return found;
    }

    /// <summary>The same for samples that have been drawn.</summary>
    public Lanes Fit(ReadOnlySpan<Trial> trials, Lanes wanted)
    {
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            var trial = trials[Math.Min(lane, trials.Length - 1)];
            samples[lane] = trial.Sample;
            for (var i = 0; i < hints.Length; i++)
            {
                Lanes.Flat(ref hints[i])[lane] = trial.Hint[i];
            }
        }

        fits.Fitter.StartAt(hints);
        return fits.Fitter.Fit(fits.Fitter.Load(samples) & wanted);
    }

    /// <summary>Logs what the last fits gave.</summary>
    /// <param name="found">The mask of the lanes that have a maximum.</param>
    /// <param name="group">Which eight of the block's replications these are.</param>
    /// <param name="answered">For each method, the bits of the lanes that need nothing more.</param>
    public void Record(Lanes found, int group, BlockLog log, Span<uint> answered)
    {
        var fitter = fits.Fitter;
        var targets = design.Analysis.Targets.Length;
        for (var i = 0; i < plan.Measures; i++)
        {
            Lanes.Of(log.OfMaxima(i))[group] = Lanes.Select(found, fitter[i], double.NaN);
        }

        for (var method = 0; method < answered.Length; method++)
        {
            var output = plan.Outputs[method];
            var isWhole = found;
            for (var i = 0; i < 2 * targets && output >= 0; i++)
            {
                var isOpen = plan.IsOpenEnd[output + i];
                isWhole &= Lanes.IsFinite(isOpen ? 0.0 : fitter[output + i]);
            }

            for (var target = 0; target < targets && output >= 0; target++)
            {
                var slot = (method * targets) + target;
                Lanes.Of(log.First(slot))[group] = Lanes.Select(isWhole, fitter[output + (2 * target)], double.NaN);
                var second = fitter[output + (2 * target) + 1];
                Lanes.Of(log.Second(slot))[group] = Lanes.Select(isWhole, second, double.NaN);
            }

            answered[method] = output < 0 ? 0 : isWhole.Mask;
        }
    }

    private sealed class Plan
    {
        public Plan(Analysis analysis)
        {
            var lanes = LanePlan.Of(Coordinates.Of(analysis.Model));
            List<Formula> formulas =
            [
                .. analysis.Methods.Any(method => method.OfInformation.Length > 0) ? lanes.InformationMeasures : [],
            ];
            Measures = formulas.Count;
            Outputs = new int[analysis.Methods.Length];
            foreach (var (index, method) in analysis.Methods.Index())
            {
                var outputs = LaneFits.Outputs(analysis, method);
                Outputs[index] = outputs is null ? -1 : formulas.Count;
                formulas.AddRange(outputs ?? []);
            }

            Reporting = lanes.Reporting(formulas);
            IsOpenEnd = [.. formulas.Select(formula => formula.IsInfinite)];
        }

        /// <summary>How many of the first outputs are measures of the information.</summary>
        public int Measures { get; }

        /// <summary>Where each method's outputs start, or -1 if it has none.</summary>
        public int[] Outputs { get; }

        public RowProgram Reporting { get; }

        public bool[] IsOpenEnd { get; }
    }
}
