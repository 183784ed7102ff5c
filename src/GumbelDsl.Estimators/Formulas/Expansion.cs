using static GumbelDsl.Estimators.Formulas.Formula;
using Terms = System.Collections.Generic.Dictionary<
    GumbelDsl.Estimators.Formulas.Monomial,
    GumbelDsl.Estimators.Formulas.Formula
>;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>A power of the variable, times any part that is no such power.</summary>
internal readonly record struct Monomial(double Power, Formula? Rest = null)
{
    public static Monomial One => default;

    public static Monomial LogOf(Formula variable) => new(0, Log(variable));

    public Formula In(Formula variable) => Formula.Power(variable, Power) * (Rest ?? 1);
}

/// <summary>
/// Writes a formula as a sum of monomials in one variable, with coefficients that are free of it. What this shows of a
/// formula's shape holds for every value of everything in it.
/// </summary>
internal sealed class Expansion
{
    private const int MostTerms = 64;

    private readonly Formula variable;
    private readonly Dictionary<Formula, Terms> known = [];

    private Expansion(Formula variable) => this.variable = variable;

    /// <summary>The coefficient of each monomial.</summary>
    public static Terms Of(Formula formula, Formula variable) => new Expansion(variable).Expand(formula);

    public static Formula Sum(IEnumerable<KeyValuePair<Monomial, Formula>> terms, Formula variable) =>
        terms.Aggregate((Formula)0, (sum, term) => sum + (term.Value * term.Key.In(variable)));

    private static Terms Single(Monomial monomial, Formula coefficient) =>
        coefficient.Is(0) ? [] : new() { [monomial] = coefficient };

    private static Terms Opaque(Formula node) => Single(new(0, node), 1);

    private static Terms Plus(Terms first, Terms second, int sign = 1)
    {
        var sum = new Terms(first);
        foreach (var (monomial, coefficient) in second)
        {
            var before = sum.GetValueOrDefault(monomial, 0);
            var added = sign * coefficient;
            sum[monomial] = before.Equals(-added) ? 0 : before + added;
            if (sum[monomial].Is(0))
            {
                sum.Remove(monomial);
            }
        }

        return sum;
    }

    private static Terms Times(Terms first, Terms second)
    {
        Terms product = [];
        foreach (var (a, b) in first.SelectMany(_ => second, (a, b) => (a, b)))
        {
            var rest = (a.Key.Rest ?? 1) * (b.Key.Rest ?? 1);
            product = Plus(
                product,
                Single(new(a.Key.Power + b.Key.Power, rest.Is(1) ? null : rest), a.Value * b.Value)
            );
        }

        return product;
    }

    private static Terms Choose(Formula condition, Terms then, Terms otherwise) =>
        then
            .Keys.Union(otherwise.Keys)
            .ToDictionary(
                key => key,
                key => Select(condition, then.GetValueOrDefault(key, 0), otherwise.GetValueOrDefault(key, 0))
            );

    private Terms Expand(Formula node)
    {
        if (!known.TryGetValue(node, out var terms))
        {
            terms = node.DependsOn(variable) ? Apply(node, node.Operands) : Single(Monomial.One, node);
            known[node] = terms = terms.Count <= MostTerms ? terms : Opaque(node);
        }

        return terms;
    }

    private Terms Apply(Formula node, Formula[] operands) =>
        node.Operation switch
        {
            Operation.Variable => Single(new(1), 1),
            Operation.Add => Plus(Expand(operands[0]), Expand(operands[1])),
            Operation.Subtract => Plus(Expand(operands[0]), Expand(operands[1]), -1),
            Operation.Negate => Plus([], Expand(operands[0]), -1),
            Operation.Multiply => Times(Expand(operands[0]), Expand(operands[1])),
            Operation.Divide => Times(Expand(operands[0]), Reciprocal(operands[1])),
            Operation.Exp => Exponential(Expand(operands[0])),
            Operation.Sqrt when operands[0].Bounds.IsNonNegative => Exponential(Expand(Log(node))),
            Operation.Log => Logarithm(node),
            Operation.Select when !operands[0].DependsOn(variable) => Choose(
                operands[0],
                Expand(operands[1]),
                Expand(operands[2])
            ),
            _ => Opaque(node),
        };

    private Terms Reciprocal(Formula node) =>
        Expand(node).ToList() is [{ Key.Rest: null } only]
            ? Single(new(-only.Key.Power), 1 / only.Value)
            : Opaque(1 / node);

    private Terms Exponential(Terms exponent)
    {
        var rest = new Terms(exponent);
        var factor = rest.Remove(Monomial.One, out var constant) ? Exp(constant) : 1;
        double power = 0;
        if (rest.GetValueOrDefault(Monomial.LogOf(variable)) is { IsConstant: true } multiple)
        {
            power = multiple.Value;
            rest.Remove(Monomial.LogOf(variable));
        }

        return Single(new(power, rest.Count == 0 ? null : Exp(Sum(rest, variable))), factor);
    }

    private Terms Logarithm(Formula node)
    {
        var argument = node.Operands[0];
        if (Special.LogOf(argument) is { } identity)
        {
            return Expand(identity);
        }

        if (argument.Equals(variable) || Expand(argument).ToList() is not [var (monomial, coefficient)])
        {
            return Opaque(node);
        }

        var rest = monomial.Rest ?? 1;
        var mayBeNegative = !rest.Bounds.IsNonNegative || (monomial.Power != 0 && !variable.Bounds.IsNonNegative);
        if (rest.Equals(argument) || mayBeNegative)
        {
            return Opaque(node);
        }

        var plain = Plus(Single(Monomial.One, Log(coefficient)), Single(Monomial.LogOf(variable), monomial.Power));
        return Plus(plain, Expand(Log(rest)));
    }
}
