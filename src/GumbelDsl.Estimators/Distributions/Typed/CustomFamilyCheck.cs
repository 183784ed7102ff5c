using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>Tries a user's formulas along the support, and says where they fail to be a distribution.</summary>
internal sealed class CustomFamilyCheck
{
    private const double Slack = 1e-9;

    private readonly CustomFamily family;
    private readonly ScalarProgram functions;
    private readonly ScalarProgram? quantile;

    public CustomFamilyCheck(CustomFamily family)
    {
        var given = family.Given;
        this.family = family;
        var derived = Formula.Exp(family.DerivedLogDensity);
        functions = new(
            [family.X, .. family.Variables],
            given.Cdf ?? (1 - given.Survival!),
            given.Survival ?? (1 - given.Cdf!),
            given.Density ?? derived,
            derived
        );
        quantile = given.Quantile is null ? null : new([CustomFamily.Probability, .. family.Variables], given.Quantile);
    }

    private string Subject => family.Given.Cdf is null ? "survival" : "cdf";

    /// <summary>
    /// The first fault, with the name of the formula at fault. A CDF may hold for only some parameter values, so it need pass
    /// at just one set of them; the other formulas must agree with it wherever it does.
    /// </summary>
    public (string Formula, string Message)? Fault()
    {
        var valid = ValidTrials();
        return valid.Count == 0
            ? FaultAt(family.Trials[0])
            : valid.Select(FaultAt).FirstOrDefault(fault => fault is not null);
    }

    /// <summary>The trial values at which the CDF is one.</summary>
    public List<double[]> ValidTrials() => family.Trials.FindAll(values => (CdfFault(values) ?? Jump(values)) is null);

    public (string Formula, string Message)? FaultAt(double[] values)
    {
        var fault = (CdfFault(values) ?? Jump(values)) is { } message ? (Subject, message) : Disagreement(values);
        var place = string.Join(
            ", ",
            family.Parameters.Select((parameter, i) => Invariant($"{parameter.Name} = {values[i]:G6}"))
        );
        return fault is var (formula, text) ? (formula, $"{text} (with {place})") : null;
    }

    private IEnumerable<double> Grid() =>
        Enumerable
            .Range(-580, 1161)
            .Select(i => Math.Sinh(i / 80.0))
            .Select(t => family.Support == Bounds.Real ? Math.Sinh(t) : family.Support.FromLine(t))
            .Where(family.Support.HasInside);

    private double[] At(double x, double[] values)
    {
        var results = new double[functions.OutputCount];
        functions.Evaluate([x, .. values], results);
        return results;
    }

    private string? CdfFault(double[] values)
    {
        var points = Grid().Select(x => (X: x, F: At(x, values)[0])).ToList();
        var known = points.FindAll(point => !double.IsNaN(point.F));
        var survival = family.Given.Cdf is null;
        string Show((double X, double F) point) =>
            Invariant($"{(survival ? 1 - point.F : point.F):G4} at x = {point.X:G4}");
        double Remoteness(double x) => Math.Abs(family.Support.ToLine(x));
        if (known.Count == 0)
        {
            return Invariant($"{Subject} is not a number at x = {points.MinBy(point => Remoteness(point.X)).X:G4}");
        }

        if (known[0].F > 0.99 && known[^1].F < 0.01)
        {
            return $"{Subject} {(survival ? "rises" : "falls")} from {Show(known.FindLast(point => point.F > 0.9))} to {Show(known.Find(point => point.F < 0.1))}, "
                + $"so it is a {(survival ? "cdf" : "survival function")}";
        }

        // Overflow far out in a tail that has already ended is harmless.
        var faults = points
            .Where(point =>
                double.IsNaN(point.F)
                    ? !(point.X < known[0].X && known[0].F < 1e-12 && Remoteness(point.X) > 5)
                        && !(point.X > known[^1].X && known[^1].F > 1 - 1e-12 && Remoteness(point.X) > 5)
                    : point.F is < -Slack or > 1 + Slack
            )
            .Select(point =>
                (
                    point.X,
                    Text: double.IsNaN(point.F)
                        ? Invariant($"{Subject} is not a number at x = {point.X:G4}")
                        : $"{Subject} is {Show(point)}, outside 0 to 1"
                )
            )
            .Concat(
                known
                    .Zip(known.Skip(1))
                    .Where(pair => pair.Second.F < pair.First.F - Slack)
                    .Select(pair =>
                        (
                            pair.First.X,
                            Text: $"{Subject} {(survival ? "rises" : "falls")} from {Show(pair.First)} to {Show(pair.Second)}"
                        )
                    )
            )
            .ToList();
        return faults.Count > 0 ? faults.MinBy(fault => Remoteness(fault.X)).Text
            : known[0].F > 1e-2 ? $"{Subject} must start from {(survival ? 1 : 0)}, but is {Show(known[0])}"
            : known[^1].F < 1 - 1e-2 ? $"{Subject} must end at {(survival ? 0 : 1)}, but is {Show(known[^1])}"
            : null;
    }

    private IEnumerable<(double P, double X)> Quantiles(double[] values) =>
        ((double[])[0.5, 0.25, 0.75, 0.1, 0.9, 0.02, 0.98]).Select(p =>
            (p, family.Inversion.Evaluate([Math.Log(p / (1 - p)), .. values]))
        );

    private string? Jump(double[] values) =>
        Quantiles(values)
            .Where(point => Math.Abs(At(point.X, values)[0] - point.P) > 1e-4)
            .Select(point => Invariant($"{Subject} jumps at x = {point.X:G4}, so the distribution is not continuous"))
            .FirstOrDefault();

    private (string Formula, string Message)? Disagreement(double[] values)
    {
        foreach (var (p, x) in Quantiles(values))
        {
            var at = At(x, values);
            if (!(Math.Abs(at[0] + at[1] - 1) < 1e-6))
            {
                return ("survival", Invariant($"survival is {at[1]:G6} at x = {x:G4}, but 1 - cdf is {1 - at[0]:G6}"));
            }

            if (family.Given.Density is not null && !(Math.Abs(at[2] - at[3]) <= 1e-5 * at[3]))
            {
                return ("pdf", Invariant($"pdf is {at[2]:G6} at x = {x:G4}, but the slope of the cdf is {at[3]:G6}"));
            }

            if (quantile?.Value([p, .. values]) is { } claimed && !(Math.Abs(At(claimed, values)[0] - p) < 1e-6))
            {
                return ("quantile", Invariant($"quantile({p}) is {claimed:G6}, but the cdf reaches {p} at x = {x:G6}"));
            }
        }

        return null;
    }
}
