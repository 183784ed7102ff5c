using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>Tries a user's formulas along the support, and says where they fail to be a distribution.</summary>
internal sealed class CustomFamilyCheck
{
    // What rounding in a user's formula may do to a probability.
    private const double Slack = 1e-9;

    // Two formulas agree within what a numerical integral or inverse can tell, and a numerical slope a digit less.
    private const double Agreement = 1e-6;
    private const double SlopeAgreement = 1e-5;

    // A tail with less mass has ended, and may overflow beyond.
    private const double Ended = 1e-12;

    // A CDF may be this far from 0 or 1 at the ends of the grid, as one that nears them like 1/log x is.
    private const double SlowTail = 1e-2;

    // A CDF that misses a probability by more at its own quantile jumps there.
    private const double LeastJump = 1e-4;

    private readonly CustomFamily family;
    private readonly ScalarProgram functions;
    private readonly ScalarProgram? quantile;
    private readonly ScalarProgram total;
    private readonly ScalarProgram cdf;
    private readonly List<double> grid = [];

    public CustomFamilyCheck(CustomFamily family)
    {
        var given = family.Given.Explicit;
        var x = family.X;
        var p = family.Variables;
        this.family = family;
        var derived = Formula.Exp(family.DerivedLogDensity);
        var survival = given.Survival ?? (given.Cdf is null ? Formula.Exp(family.DerivedLogSurvival) : 1 - given.Cdf);
        var failed = given.Cdf ?? (1 - survival);
        cdf = new([x, .. p], failed);
        var hazard = given.Hazard ?? (derived / survival);
        var cumulative = given.CumulativeHazard ?? -Formula.Log(survival);
        functions = new([x, .. p], failed, survival, given.Density ?? derived, derived, hazard, cumulative);
        total = new(p, family.Total);
        quantile = given.Quantile is null ? null : new([CustomFamily.Probability, .. family.Variables], given.Quantile);
        LayGrid();
    }

    private string Source => family.Given.Source;

    private string Subject => Source is "cdf" or "survival" ? Source : $"the cdf that {Source} gives";

    /// <summary>
    /// The first fault, with the name of the formula at fault. A CDF may hold for only some parameter values, so it
    /// need pass at just one set of them; the other formulas must agree with it wherever it does.
    /// </summary>
    public (string Formula, string Message)? Fault(List<double[]>? valid = null)
    {
        valid ??= ValidTrials();
        return valid.Count == 0
            ? FaultAt(family.Trials[0])
            : valid.Select(FaultAt).FirstOrDefault(fault => fault is not null);
    }

    /// <summary>The trial values at which the CDF is one.</summary>
    public List<double[]> ValidTrials() => family.Trials.FindAll(values => OwnFault(values) is null);

    /// <summary>The share of the units that ever fail.</summary>
    public double Reach(double[] values)
    {
        var last = grid.FindLastIndex(x => double.IsFinite(cdf.Value(x, values)));
        return last < 0 ? 0 : cdf.Value(grid[last], values);
    }

    public (string Formula, string Message)? FaultAt(double[] values)
    {
        var fault = OwnFault(values) is { } message ? (Source, message) : Disagreement(values);
        static string Show(double value) => TextCodes.IsText(value) ? TextCodes.Show(value) : Invariant($"{value:G6}");
        var place = string.Join(
            ", ",
            family.Parameters.Select((parameter, i) => $"{parameter.Name} = {Show(values[i])}")
        );
        return fault is var (formula, text) ? (formula, $"{text} (with {place})") : null;
    }

    private string? OwnFault(double[] values) => SourceFault(values) ?? CdfFault(values) ?? Jump(values);

    /// <summary>Faults of a density, hazard or quantile function, in its own terms.</summary>
    private string? SourceFault(double[] values)
    {
        if (Source == "quantile")
        {
            var points = Enumerable
                .Range(1, 199)
                .Select(i => (P: i / 200.0, X: quantile!.Value(i / 200.0, values)))
                .ToList();
            bool Falls(int i) => i > 0 && points[i].X <= points[i - 1].X;
            var bad = points.Where((point, i) => !family.Support.HasInside(point.X) || Falls(i)).FirstOrDefault();
            var rule = family.Support.HasInside(bad.X) ? "rise with p" : $"be {Family.Describe(family.Support)}";
            return bad.P == 0 ? null : Invariant($"quantile is {bad.X:G4} at p = {bad.P}, but must {rule}");
        }

        if (Source is not ("pdf" or "hazard"))
        {
            return null;
        }

        var source = new ScalarProgram([family.X, .. family.Variables], family.Definition[0]);
        var heights = grid.Select(x => (X: x, Y: source.Value(x, values)))
            .OrderBy(point => Remoteness(point.X))
            .ToList();
        if (heights.Find(point => point.Y < -Slack) is { Y: < 0 } negative)
        {
            return Invariant($"{Source} is {negative.Y:G4} at x = {negative.X:G4}, but cannot be negative");
        }

        var area = total.Value(values);
        if (double.IsNaN(area))
        {
            return "the integral of pdf cannot be computed to six digits; give the cdf as well";
        }

        return Math.Abs(area - 1) < ImplicitForms.MassTolerance
            ? null
            : Invariant($"pdf must integrate to 1, but gives {area:G7}");
    }

    private double Remoteness(double x) => Math.Abs(family.Support.ToLine(x));

    private void LayGrid()
    {
        for (var i = -580; i <= 580; i++)
        {
            var position = Elementary.Sinh(i / 80.0);
            var x = family.Support == Bounds.Real ? Elementary.Sinh(position) : family.Support.FromLine(position);
            if (family.Support.HasInside(x))
            {
                grid.Add(x);
            }
        }
    }

    private double[] At(double x, double[] values)
    {
        var results = new double[functions.OutputCount];
        functions.Evaluate([x, .. values], results);
        return results;
    }

    private string? CdfFault(double[] values)
    {
        var points = grid.ConvertAll(x => new Point(x, cdf.Value(x, values)));
        var known = points.FindAll(point => !double.IsNaN(point.F));
        var survival = Source == "survival";
        string Show(Point point) => Invariant($"{(survival ? 1 - point.F : point.F):G4} at x = {point.X:G4}");
        if (known.Count == 0)
        {
            return Invariant($"{Subject} is not a number at x = {grid.MinBy(Remoteness):G4}");
        }

        if (known[0].F > 0.99 && known[^1].F < 0.01)
        {
            return $"{Subject} {(survival ? "rises" : "falls")} from "
                + $"{Show(known.FindLast(point => point.F > 0.9)!)} to {Show(known.Find(point => point.F < 0.1)!)}, "
                + $"so it is a {(survival ? "cdf" : "survival function")}";
        }

        // Overflow far out in a tail that has already ended is harmless.
        var hasLevelledOff = known[^1].F > 1 - Ended || (known.Count > 1 && known[^1].F - known[^2].F < Ended);
        bool HasEnded(double x) => x < known[0].X ? known[0].F < Ended : x > known[^1].X && hasLevelledOff;
        var faults = points
            .Where(point => double.IsNaN(point.F) && !(HasEnded(point.X) && Remoteness(point.X) > 5))
            .Select(point => new Flaw(point.X, Invariant($"{Subject} is not a number at x = {point.X:G4}")))
            .ToList();
        var outside = known.Where(point => point.F is < -Slack or > 1 + Slack);
        faults.AddRange(outside.Select(point => new Flaw(point.X, $"{Subject} is {Show(point)}, outside 0 to 1")));
        for (var i = 1; i < known.Count; i++)
        {
            if (known[i].F < known[i - 1].F - Slack)
            {
                var span = $"from {Show(known[i - 1])} to {Show(known[i])}";
                faults.Add(new(known[i - 1].X, $"{Subject} {(survival ? "rises" : "falls")} {span}"));
            }
        }

        if (faults.Count > 0)
        {
            return faults.MinBy(fault => Remoteness(fault.X))!.Text;
        }

        if (known[0].F > SlowTail)
        {
            return $"{Subject} must start from {(survival ? 1 : 0)}, but is {Show(known[0])}";
        }

        return known[^1].F < Agreement || (known[^1].F < 1 - SlowTail && family.Support == Bounds.Unit)
            ? $"{Subject} must end at {(survival ? 0 : 1)}, but is {Show(known[^1])}"
            : null;
    }

    private Point[] Quantiles(double[] values)
    {
        var reach = Reach(values);
        return Array.ConvertAll((double[])[0.5, 0.25, 0.75, 0.1, 0.9, 0.02, 0.98], level =>
        {
            var p = reach < 0.99 ? level * reach : level;
            return new Point(family.Inversion.Evaluate([Elementary.Log(p / (1 - p)), .. values]), p);
        });
    }

    private string? Jump(double[] values) =>
        Array.Find(Quantiles(values), point => Math.Abs(cdf.Value(point.X, values) - point.F) > LeastJump) is { } jump
            ? Invariant($"{Subject} jumps at x = {jump.X:G4}, so the distribution is not continuous")
            : null;

    private (string Formula, string Message)? Disagreement(double[] values)
    {
        foreach (var (x, p) in Quantiles(values))
        {
            var at = At(x, values);
            if (!(Math.Abs(at[0] + at[1] - 1) < Agreement))
            {
                return ("survival", Invariant($"survival is {at[1]:G6} at x = {x:G4}, but 1 - cdf is {1 - at[0]:G6}"));
            }

            if (family.Given.Density is not null && !(Math.Abs(at[2] - at[3]) <= SlopeAgreement * at[3]))
            {
                return ("pdf", Invariant($"pdf is {at[2]:G6} at x = {x:G4}, but the slope of the cdf is {at[3]:G6}"));
            }

            if (!(Math.Abs((at[4] * at[1]) - at[3]) <= SlopeAgreement * at[3]) && family.Given.Hazard is not null)
            {
                return (
                    "hazard",
                    Invariant($"hazard is {at[4]:G6} at x = {x:G4}, but pdf/survival is {at[3] / at[1]:G6}")
                );
            }

            if (!(Math.Abs(at[5] + Elementary.Log(at[1])) < Agreement))
            {
                var implied = Invariant($"-log(survival) is {-Elementary.Log(at[1]):G6}");
                return (
                    "cumulative_hazard",
                    Invariant($"cumulative_hazard is {at[5]:G6} at x = {x:G4}, but {implied}")
                );
            }

            if (
                quantile?.Value([p, .. values]) is { } claimed
                && !(Math.Abs(cdf.Value(claimed, values) - p) < Agreement)
            )
            {
                return ("quantile", Invariant($"quantile({p}) is {claimed:G6}, but the cdf reaches {p} at x = {x:G6}"));
            }
        }

        return null;
    }

    /// <summary>A point on the graph of the CDF.</summary>
    private sealed record Point(double X, double F);

    private sealed record Flaw(double X, string Text);
}
