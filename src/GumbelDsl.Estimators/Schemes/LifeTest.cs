using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>
/// Simulates a scheme without generating the units it never sees. On the scale of the cumulative hazard lifetimes are
/// exponential, so the gap to the next failure is an exponential over the number at risk. One instance serves one thread.
/// </summary>
internal sealed class LifeTest(Sampler sampler, Scheme scheme)
{
    public const int MostFailures = 20_000_000;

    private readonly Lanes[] logUniforms = new Lanes[Lanes.Groups(Math.Min(scheme.PlannedFailures, 128))];
    private double[] logTails = [];
    private int[] withdrawn = [];
    private double logTailAtTime;

    public void SetParameters(ReadOnlySpan<double> parameters)
    {
        sampler.SetParameters(parameters);
        logTailAtTime = double.IsFinite(scheme.Time) ? sampler.LogSurvival(scheme.Time) : double.NegativeInfinity;
    }

    public void Run(RandomStream random, Sample sample)
    {
        var gaps = Lanes.Flat(logUniforms);
        int failures = 0,
            survivors = scheme.Units,
            used = gaps.Length;
        double logTail = 0;
        while (survivors > 0)
        {
            if (used == gaps.Length)
            {
                random.NextLogUniforms(logUniforms);
                used = 0;
                if (failures >= MostFailures)
                {
                    throw new InferenceException(
                        Invariant($"one simulated test has more than {MostFailures:N0} failures, which is the limit")
                    );
                }

                Buffers.Reserve(ref logTails, failures + gaps.Length);
                Buffers.Reserve(ref withdrawn, failures + gaps.Length);
            }

            logTail += gaps[used++] / survivors;
            var late = logTail < logTailAtTime;
            if (late && scheme.EndsAtTime(failures))
            {
                break;
            }

            logTails[failures] = logTail;
            withdrawn[failures] = scheme.Withdrawn(failures + 1, survivors - 1, late ? 1 : -1);
            survivors -= 1 + withdrawn[failures++];
        }

        var values = logTails.AsSpan(0, failures);
        sampler.Invert(values, fromAbove: !scheme.FromTheRight);
        Record(values, survivors, sample);
    }

    private void Record(Span<double> values, int survivors, Sample sample)
    {
        sample.Clear();
        sample.Scheme = scheme;
        var censored = scheme.FromTheRight ? sample.Left : sample.Right;
        for (var i = 0; i < values.Length; i++)
        {
            if (withdrawn[i] > 0)
            {
                censored.Add(values[i], withdrawn[i]);
            }
        }

        if (scheme.FromTheRight)
        {
            values.Reverse();
        }

        sample.Exact.Fill(values);
        sample.Right.Add(scheme.Time, survivors);
    }
}
