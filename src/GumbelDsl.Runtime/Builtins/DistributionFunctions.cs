using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>The names that a target can use: a distribution's parameters and functions.</summary>
internal static class DistributionFunctions
{
    public static IReadOnlyDictionary<string, (string Usage, string Help)> Help { get; } =
        new OrderedDictionary<string, (string, string)>
        {
            ["quantile"] = ("quantile(p)", "The value below which a share p fails: quantile(0.10) is the B10 life."),
            ["return_level"] = (
                "return_level(period)",
                "The value exceeded once in so many periods on average: quantile(1 - 1/period)."
            ),
            ["survival"] = ("survival(x)", "The share that outlasts x."),
            ["cdf"] = ("cdf(x)", "The share that fails by x."),
            ["pdf"] = ("pdf(x)", "The density at x."),
            ["hazard"] = ("hazard(x)", "The failure rate at x of those that have lasted until then."),
            ["mean"] = ("mean()", "The mean."),
        };

    public static Value Member(DistributionValue distribution, string name, TextSpan span)
    {
        var members = Members(distribution.Family, distribution.AllArguments(span, $"'{name}'"));
        return members.GetValueOrDefault(name)
            ?? throw new DiagnosticException(
                Code.UnknownName,
                span,
                $"{distribution.Family.Name} has no '{name}'",
                Spelling.OrChoices(name, members.Keys)
            );
    }

    public static Dictionary<string, Value> Members(Family family, Formula[] p)
    {
        Formula LogDensity(Formula x, Call call) =>
            call.Evaluator.Surroundings.Options.ReadsAsFirstRelease
                ? family.LogDensityAnywhere(x, p)
                : family.LogDensityOrLimit(x, p);
        var members = new Dictionary<string, Value>
        {
            ["quantile"] = Function("quantile", (x, _) => family.QuantileAt(x, p), Bounds.Unit, "between 0 and 1"),
            ["return_level"] = Function(
                "return_level",
                (x, _) => family.Quantile(Formula.Log1p(-1 / x), -Formula.Log(x), p),
                new(1, double.PositiveInfinity),
                "above 1"
            ),
            ["survival"] = Function("survival", (x, _) => Formula.Exp(family.LogSurvivalAnywhere(x, p))),
            ["cdf"] = Function("cdf", (x, _) => Formula.Exp(family.LogCdfAnywhere(x, p))),
            ["pdf"] = Function("pdf", (x, call) => Formula.Exp(LogDensity(x, call))),
            ["hazard"] = Function("hazard", (x, call) =>
                Formula.Exp(LogDensity(x, call) - family.LogSurvivalAnywhere(x, p))
            ),
            ["mean"] = new Builtin("mean(list = none)", call =>
                call.Optional(0) is null ? Mean(family.Mean(p), call) : ListFunctions.Mean(call)
            ),
        };
        foreach (var (parameter, value) in family.Parameters.Zip(p))
        {
            members[parameter.Name] = FormulaValue.Of(value);
        }

        return members;
    }

    private static Builtin Function(
        string name,
        Func<Formula, Call, Formula> formula,
        Bounds? domain = null,
        string? requirement = null
    ) => new(Help[name].Usage, call =>
        {
            Value At(Operand argument) =>
                argument.AsFormula() is var x && x.IsConstant && domain?.HasInside(x.Value) == false
                    ? throw argument.Bad(requirement!)
                    : FormulaValue.Of(formula(x, call)) with
                    {
                        Label = x.IsConstant ? argument.Value.Show() : null,
                    };
            call.Evaluator.Count(50L * ((call[0].Value as ListLike)?.Count ?? 1), call.Span);
            return call[0].Value is ListLike list
                ? MixedList.Of(list.Items.Select(item => At(call[0] with { Value = item })), call.Span)
                : At(call[0]);
        });

    private static Value Mean(Formula mean, Call call) =>
        mean is { IsConstant: true, Value: double.NaN }
            ? throw new DiagnosticException(
                Code.BadValue,
                call.Span,
                "this distribution has no mean, or its tails are too heavy to tell"
            )
            : FormulaValue.Of(mean);
}
