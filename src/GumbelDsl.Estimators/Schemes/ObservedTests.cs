using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Schemes;

/// <summary>Applies a scheme to real values.</summary>
internal static class ObservedTests
{
    /// <summary>The sample implied by the failures that a test saw.</summary>
    public static Sample Read(Scheme scheme, double[] ascendingFailures)
    {
        var sample = new Sample { Scheme = scheme };
        int seen = 0,
            survivors = scheme.Units;
        foreach (var value in InTestOrder(scheme, ascendingFailures))
        {
            if (survivors == 0)
            {
                throw WrongCount(scheme, seen, ascendingFailures.Length);
            }

            if (value > scheme.Time && scheme.EndsAtTime(seen))
            {
                throw new InferenceException(
                    Invariant($"the value {value} is later than the end of the test at time {scheme.Time}"),
                    "give only the failures that were seen; the scheme adds the survivors"
                );
            }

            survivors -= 1 + Fail(sample, value, ++seen, survivors - 1);
        }

        if (survivors > 0 && !scheme.EndsAtTime(seen))
        {
            throw WrongCount(scheme, scheme.PlannedFailures, seen);
        }

        sample.Right.Add(scheme.Time, survivors);
        return sample.Finish();
    }

    /// <summary>Runs the test on units whose lifetimes are all known, withdrawing survivors at random.</summary>
    public static Sample Censor(Scheme scheme, Sample complete, long seed)
    {
        if (!complete.IsComplete)
        {
            throw new InferenceException(
                Invariant(
                    $"a scheme can only be run on complete data, and {complete.Units - complete.Exact.Units} of these units are censored"
                )
            );
        }

        if (complete.Size != scheme.Units)
        {
            throw new InferenceException(
                Invariant($"the scheme has n = {scheme.Units}, but the data have {complete.Size} units")
            );
        }

        var lifetimes = InTestOrder(scheme, complete.Failures).ToArray();
        var queue = Enumerable.Range(0, lifetimes.Length).ToArray();
        var random = new RandomStream(StreamKey.FromSeed(seed).With("withdrawals"));
        for (var i = queue.Length - 1; i > 0; i--)
        {
            var other = random.Next(i + 1);
            (queue[i], queue[other]) = (queue[other], queue[i]);
        }

        var sample = new Sample { Scheme = scheme };
        var gone = new bool[lifetimes.Length];
        int seen = 0,
            survivors = lifetimes.Length,
            next = 0;
        for (var unit = 0; survivors > 0; unit++)
        {
            if (gone[unit])
            {
                continue;
            }

            if (lifetimes[unit] > scheme.Time && scheme.EndsAtTime(seen))
            {
                break;
            }

            gone[unit] = true;
            var leaving = Fail(sample, lifetimes[unit], ++seen, survivors - 1);
            for (survivors -= 1 + leaving; leaving > 0; next++)
            {
                leaving -= gone[queue[next]] ? 0 : 1;
                gone[queue[next]] = true;
            }
        }

        sample.Right.Add(scheme.Time, survivors);
        return sample.Finish();
    }

    private static IEnumerable<double> InTestOrder(Scheme scheme, double[] ascending) =>
        scheme.FromTheRight ? Enumerable.Reverse(ascending) : ascending;

    private static int Fail(Sample sample, double value, int failure, int survivors)
    {
        var scheme = sample.Scheme!;
        var leaving = scheme.Withdrawn(failure, survivors, value.CompareTo(scheme.Time));
        sample.Exact.Add(value, 1);
        (scheme.FromTheRight ? sample.Left : sample.Right).Add(value, leaving);
        return leaving;
    }

    private static InferenceException WrongCount(Scheme scheme, int wanted, int given) =>
        new(
            Invariant(
                $"this test ends at failure {wanted}, but {given} {(given == 1 ? "value is" : "values are")} given"
            ),
            $"give exactly the failures that {(scheme.Description.Length < 60 ? scheme.Description : "the scheme")} saw; it adds the censored units itself"
        );
}
