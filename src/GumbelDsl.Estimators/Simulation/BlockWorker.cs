using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.PointEstimates;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.Simulation;

/// <summary>Runs blocks of one design's replications without allocating. One instance serves one thread.</summary>
internal sealed class BlockWorker
{
    private static readonly StreamKey SamplePurpose = StreamKey.Purpose("sample");

    private static readonly StreamKey FuturePurpose = StreamKey.Purpose("future");

    private readonly Workspace workspace;
    private readonly (Predictor Predictor, ScalarProgram Value)[] futures;
    private readonly LifeTest[] tests;
    private readonly RandomStream random = new(default);
    private readonly (ScalarProgram Arguments, Sampler Sampler, StreamKey Purpose)[] draws;
    private readonly ScalarProgram truth;
    private readonly double[][] truths;
    private readonly Finding[] findings;
    private readonly double[] series;
    private readonly double[] durations = new double[Design.BlockSize];
    private readonly double[] observed = new double[Design.BlockSize];
    private readonly double[] ofMaxima = new double[Information.MeasureNames.Count * Design.BlockSize];
    private readonly Information? information;

    public BlockWorker(Design design, CancellationToken cancellation)
    {
        var analysis = design.Analysis;
        Design = design;
        information = analysis.Methods.Any(method => method is MaximumLikelihood) ? new(analysis.Model) : null;
        workspace = new(analysis, isSingleFit: false, cancellation);
        var isFixed = Array.TrueForAll(design.TrueParameters, value => value.IsConstant);
        tests = Array.ConvertAll(design.Arms, arm => new LifeTest(design.Truth, arm, analysis.Model.Layout, isFixed));
        draws = Array.ConvertAll(design.Draws, draw =>
            (
                new ScalarProgram(analysis.Drawn, draw.Arguments),
                new Sampler(draw.Family, reused: false),
                StreamKey.Purpose($"draw {draw.Name}")
            )
        );
        truth = new(
            analysis.Drawn,
            [
                .. design.TrueParameters,
                .. design.TrueValues.Select(
                    (value, i) => analysis.Targets[i].Forecast is null ? value ?? double.NaN : double.NaN
                ),
            ]
        );
        futures = Array.ConvertAll(analysis.CreatePredictors(), predictor =>
            (
                predictor,
                new ScalarProgram(
                    [Forecast.LogShare, Forecast.Age, .. analysis.Drawn],
                    design.TrueValues[predictor.Target] ?? double.NaN
                )
            )
        );
        truths = Array.ConvertAll(workspace.Batch, _ => new double[truth.OutputCount]);
        findings = new Finding[analysis.Targets.Length];
        series = new double[analysis.Methods.Length * findings.Length * Tally.SeriesCount * Design.BlockSize];
        foreach (var trial in workspace.Batch)
        {
            trial.Hint = design.Truth == analysis.Model.Family ? new double[analysis.Model.Size] : [];
        }
    }

    public Design Design { get; }

    /// <summary>Told of each exception in a user's function, beyond its being counted.</summary>
    public Action<UserCodeException>? OnUserError { get; init; }

    public void Run(long block, Tally tally)
    {
        var count = Design.SizeOfBlock(block);
        tally.Restart(count);
        series.AsSpan().Fill(double.NaN);
        durations.AsSpan().Fill(double.NaN);
        observed.AsSpan().Fill(double.NaN);
        ofMaxima.AsSpan().Fill(double.NaN);
        for (var first = 0; first < count; first += Lanes.Width)
        {
            workspace.Cancellation.ThrowIfCancellationRequested();
            workspace.BatchSize = Math.Min(Lanes.Width, count - first);
            for (var lane = 0; lane < workspace.BatchSize; lane++)
            {
                var trial = workspace.Begin(lane, Design.Streams.With((block * Design.BlockSize) + first + lane));
                observed[first + lane] = Generate(trial);
                durations[first + lane] = trial.Sample.Largest;
            }

            for (var lane = 0; lane < workspace.BatchSize; lane++)
            {
                Analyse(workspace.Batch[lane], first + lane, tally);
                RecordInformation(workspace.Batch[lane], first + lane);
            }
        }

        Moments.Compute(Lanes.Of(durations), tally.Duration);
        Moments.Compute(Lanes.Of(observed), tally.Observed);
        for (var i = 0; i < tally.OfMaxima.Length; i++)
        {
            Moments.Compute(Lanes.Of(ofMaxima.AsSpan(i * Design.BlockSize, Design.BlockSize)), tally.OfMaxima[i]);
        }
        for (var index = 0; index < tally.Slots * Tally.SeriesCount; index++)
        {
            var values = Lanes.Of(series.AsSpan(index * Design.BlockSize, Design.BlockSize));
            Moments.Compute(values, tally[index / Tally.SeriesCount, (index % Tally.SeriesCount)]);
        }
    }

    private static void Require(Family family, ReadOnlySpan<double> parameters)
    {
        var isNumber = true;
        for (var i = 0; i < parameters.Length; i++)
        {
            isNumber &= !double.IsNaN(parameters[i]) || family.Parameters[i].IsCondition;
        }

        if (
            (isNumber ? family.Objection(parameters) : $"a parameter of {family.Name} is not a number") is { } objection
        )
        {
            throw new InferenceException(
                $"with the values drawn in one replication, {objection}",
                "draw from a distribution that stays within the parameter's range"
            );
        }
    }

    /// <returns>The number of failures seen.</returns>
    private int Generate(Trial trial)
    {
        for (var i = 0; i < draws.Length; i++)
        {
            trial.Drawn[i] = DrawOne(trial, i);
        }

        var known = truths[trial.Lane];
        truth.Evaluate(trial.Drawn, known);
        var parameters = known.AsSpan(0, Design.TrueParameters.Length);
        Require(Design.Truth, parameters);
        for (var i = 0; i < trial.Hint.Length; i++)
        {
            trial.Hint[i] = parameters[Design.Analysis.Model.FreeIndices[i]];
        }

        var failures = 0;
        for (var i = 0; i < tests.Length; i++)
        {
            var key = trial.Key.With(SamplePurpose);
            random.Restart(Design.Arms[i].Name is { } name ? key.With(name) : key);
            tests[i].SetParameters(parameters);
            if (!tests[i].Run(random, trial.Sample.Parts[i]))
            {
                throw new InferenceException(
                    LifeTest.Endless,
                    "if some units never fail, give the scheme a time limit, as type1 and hybrid1 have"
                );
            }

            failures += tests[i].Observed;
        }

        trial.Sample.Pool();
        DrawFutures(trial, known.AsSpan(parameters.Length));
        return failures;
    }

    private void DrawFutures(Trial trial, Span<double> trueValues)
    {
        Span<double> inputs = stackalloc double[1 + trial.Drawn.Length];
        trial.Drawn.CopyTo(inputs[1..]);
        foreach (var (predictor, value) in futures)
        {
            var (rank, units, stage) = (predictor.Forecast.Rank, predictor.Forecast.NewUnits, predictor.Forecast.Stage);
            random.Restart(trial.Key.With(FuturePurpose).With(rank).With(units).With(stage));
            if (predictor.Load(trial.Sample) is null)
            {
                inputs[0] = predictor.Age;
                trueValues[predictor.Target] = value.Value(predictor.DrawLogShare(random), inputs);
            }
        }
    }

    private double DrawOne(Trial trial, int index)
    {
        var (program, sampler, purpose) = draws[index];
        Span<double> arguments = stackalloc double[program.OutputCount];
        program.Evaluate(trial.Drawn, arguments);
        Require(Design.Draws[index].Family, arguments);
        sampler.SetParameters(arguments);
        random.Restart(trial.Key.With(purpose));
        Span<double> value = [Math.Log(random.NextDouble())];
        sampler.Invert(value, fromAbove: false);
        return value[0];
    }

    private void Analyse(Trial trial, int replication, Tally tally)
    {
        var methods = Design.Analysis.Methods;
        for (var method = 0; method < methods.Length; method++)
        {
            try
            {
                workspace.Apply(method, trial, findings);
            }
            catch (UserCodeException failure)
            {
                OnUserError?.Invoke(failure);
                findings.AsSpan().Fill(Finding.Failed(failure.Reason));
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var slot = (method * findings.Length) + target;
                if (findings[target].Failure is { } reason)
                {
                    tally.CountFailure(slot, reason);
                }
                else
                {
                    tally.PoorlyMixed[slot] += findings[target].IsPoorlyMixed ? 1 : 0;
                    var values = series.AsSpan((slot * Tally.SeriesCount * Design.BlockSize) + replication);
                    Record(
                        findings[target],
                        methods[method].IsInterval,
                        truths[trial.Lane][Design.TrueParameters.Length + target],
                        values
                    );
                }
            }
        }
    }

    private void RecordInformation(Trial trial, int replication)
    {
        if (information is null || !trial.HasRegularMaximum)
        {
            return;
        }

        var (logDeterminant, trace, inverse) = information.At(trial.Fitter.Point, trial.Fitter.Factor);
        ReadOnlySpan<double> values = [Math.Exp(logDeterminant), trace, inverse];
        for (var i = 0; i < values.Length; i++)
        {
            ofMaxima[(i * Design.BlockSize) + replication] = double.IsFinite(values[i]) ? values[i] : double.NaN;
        }
    }

    private static void Record(in Finding finding, bool isInterval, double trueValue, Span<double> values)
    {
        static int At(int series) => series * Design.BlockSize;
        static double IfFinite(double value) => double.IsFinite(value) ? value : double.NaN;
        if (isInterval)
        {
            var covered = finding.Lower <= trueValue && trueValue <= finding.Upper ? 1 : 0;
            values[At((int)IntervalSeries.Covered)] = double.IsFinite(trueValue) ? covered : double.NaN;
            values[At((int)IntervalSeries.Length)] = IfFinite(finding.Upper - finding.Lower);
            values[At((int)IntervalSeries.Lower)] = IfFinite(finding.Lower);
            values[At((int)IntervalSeries.Upper)] = IfFinite(finding.Upper);
            values[At((int)IntervalSeries.LostResamples)] = finding.LostResamples;
            return;
        }

        var error = IfFinite(finding.Value - trueValue);
        values[At((int)EstimateSeries.Error)] = double.IsNaN(error) ? finding.Value : error;
        values[At((int)EstimateSeries.Estimate)] = finding.Value;
        values[At((int)EstimateSeries.AbsoluteError)] = Math.Abs(error);
        values[At((int)EstimateSeries.SquaredError)] = error * error;
        values[At((int)EstimateSeries.SquaredStandardError)] = finding.StandardError * finding.StandardError;
    }
}
