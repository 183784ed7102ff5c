using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Fitting;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Estimators.Schemes;

namespace GumbelDsl.Estimators.GoodnessOfFit;

/// <summary>Tests a fitted model, with p-values from a parametric bootstrap that refits every resample.</summary>
internal sealed class FitAssessment
{
    private readonly Sample data;
    private readonly Fitter fitted;
    private readonly ScalarProgram logTails;

    private readonly Arm[] arms;
    private readonly Residuals? residuals;

    public FitAssessment(Sample data, Fitter fitted, params Scheme?[] schemes)
    {
        var model = fitted.Model;
        arms = SampleShape.Of(data, schemes).Arms;
        residuals = model.IsPlain ? null : new(model);
        var x = Formula.Variable("anywhere");
        (this.data, this.fitted) = (data, fitted);
        logTails = new(
            [x, .. model.Variables, .. model.Conditions],
            model.Family.LogCdfAnywhere(x, model.Arguments),
            model.Family.LogSurvivalAnywhere(x, model.Arguments)
        );
    }

    public static IEnumerable<string> Names(Sample data) =>
        [
            "ks",
            "cvm",
            "ad",
            "ks_p",
            "cvm_p",
            "ad_p",
            .. data.IsComplete && !data.Layout.HasWeight ? (string[])["cvm_star", "ad_star"] : [],
        ];

    public IEnumerable<Measure> Run(int resamples, StreamKey key, ParallelOptions parallel)
    {
        var observed = Statistics(data, fitted.Parameters);
        var obstacle = resamples == 0 ? "no resamples were asked for" : arms.Select(NullSamples.Obstacle).Max();
        obstacle ??= data.Units > LifeTest.MostFailures ? "there are too many units to simulate" : null;
        var counts = obstacle is null ? CountExceedances(observed, resamples, key, parallel) : new int[4];
        var usable = counts[3];
        obstacle ??= 2 * usable < resamples ? "more than half of the resamples gave no estimate" : null;
        var caveat =
            usable < resamples
                ? Invariant($"{resamples - usable} of {resamples} resamples gave no estimate and were left out")
                : null;
        var (rows, tails) = Standardised(data, fitted.Parameters);
        var normal = data.IsComplete && !data.Layout.HasWeight ? Discrepancy.OfNormalScores(rows, tails) : default;
        var pValues = counts[..3].Select(count => (count + 1.0) / (usable + 1));
        return Names(data)
            .Zip([.. observed, .. pValues, normal.CramerVonMises, normal.AndersonDarling], (name, value) =>
            {
                if (!name.EndsWith("_p", StringComparison.Ordinal))
                {
                    return new Measure(
                        name,
                        value,
                        Note: double.IsFinite(value) ? null : "the statistic is not finite for this fit"
                    );
                }

                return obstacle is null
                    ? new(name, value, Math.Sqrt(value * (1 - value) / usable), caveat)
                    : new(name, double.NaN, Note: obstacle);
            });
    }

    private int[] CountExceedances(double[] observed, int resamples, StreamKey key, ParallelOptions parallel)
    {
        var model = fitted.Model;
        var all = new double[model.FixedValues.Length];
        model.Complete(fitted.Parameters, all);
        var counts = new int[4];
        Resampler Source()
        {
            var source = new Resampler(model.Family, model.Layout, arms, mustSimulate: true);
            source.SetParameters(all);
            return source;
        }

        Parallel.For(
            0,
            resamples,
            parallel,
            () => (Source: Source(), Fitter: new Fitter(model)),
            (index, _, own) =>
            {
                var sample = own.Source.Sample;
                if (
                    own.Source.Draw(new RandomStream(key.With(index)))
                    && own.Fitter.Fit(sample.Finish(), fitted.Parameters) is null
                )
                {
                    var statistics = Statistics(sample, own.Fitter.Parameters);
                    Interlocked.Increment(ref counts[3]);
                    for (var i = 0; i < statistics.Length; i++)
                    {
                        // Grouped data tie often, and a tie must count whichever way it was rounded.
                        Interlocked.Add(ref counts[i], statistics[i] < (observed[i] * (1 - 1e-9)) - 1e-9 ? 0 : 1);
                    }
                }

                return own;
            },
            _ => { }
        );
        return counts;
    }

    private double[] Statistics(Sample sample, double[] parameters)
    {
        var (rows, tails) = Standardised(sample, parameters);
        var (ks, cvm, ad) = Discrepancy.Between(rows, tails);
        return [ks, cvm, ad];
    }

    /// <summary>Rows that share one distribution, and its tails.</summary>
    private (Sample Rows, Func<double, (double Below, double Above)> Tails) Standardised(
        Sample sample,
        double[] parameters
    ) =>
        residuals is null
            ? (sample, Tails(parameters))
            : (residuals.Of(sample, parameters), Residuals.ExponentialTails);

    private Func<double, (double Below, double Above)> Tails(double[] parameters)
    {
        double[] inputs = [0, .. parameters],
            results = new double[2];
        return x =>
        {
            inputs[0] = x;
            logTails.Evaluate(inputs, results);
            if (double.IsFinite(x))
            {
                return (results[0], results[1]);
            }

            return x > 0 ? (0, double.NegativeInfinity) : (double.NegativeInfinity, 0);
        };
    }
}
