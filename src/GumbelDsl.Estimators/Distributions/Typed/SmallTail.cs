using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions.Typed;

/// <summary>
/// Rewrites a tail probability so that it does not cancel where it is small. Each part of the formula is split into its
/// limit at that end and the rest; the limits add up to zero, and are dropped. Every split is an identity, so trial
/// values only choose among exact forms.
/// </summary>
internal sealed class SmallTail
{
    // At a tail of Near the plain formula still has digits enough to check a rewriting to the share SameTail.
    private const double Near = 1e-5;
    private const double SameTail = 1e-7;

    // At a tail of Far a formula that cancels has lost its digits, and its log is off by more than Straying.
    private const double Far = 1e-13;
    private const double Straying = 1e-8;

    private readonly Formula tail;
    private readonly Formula x;
    private readonly Formula[] inputs;
    private readonly List<double[]> trials;
    private readonly List<(double[] Middle, double[] Near, double[] Far)> probes = [];
    private readonly Dictionary<Formula, Split?> splits = [];
    private readonly HashSet<Formula> atoms = [];

    // Stands for the only small part, which the algebra would otherwise merge with its neighbours.
    private Formula? small;

    /// <param name="tail">The probability, in x and the parameters.</param>
    /// <param name="upper">Whether it vanishes as x grows.</param>
    /// <param name="inputs">x, then the parameters.</param>
    public SmallTail(Formula tail, bool upper, Formula[] inputs, List<double[]> trials)
    {
        this.tail = tail;
        this.inputs = inputs;
        this.trials = trials;
        x = inputs[0];
        var program = new ScalarProgram(inputs, tail);
        foreach (var values in trials)
        {
            double[] Where(double level) => [Crossing(program, x.Bounds, values, level, upper), .. values];
            var middle = Where(0.4);
            var near = Where(Near);
            if (Math.Abs(program.Value(middle) - 0.4) < 1e-6 && Math.Abs((program.Value(near) / Near) - 1) < 1e-3)
            {
                probes.Add((middle, near, Where(Far)));
            }
        }
    }

    /// <summary>
    /// Rewrites each divisor, and each argument of a log, that cancels far out: the 1 - F of a hazard f/(1 - F), or of
    /// a quantile -log(1 - F).
    /// </summary>
    /// <param name="inputs">The variable that grows, then the parameters.</param>
    public static Formula WithoutCancellation(Formula formula, Formula[] inputs, List<double[]> trials)
    {
        foreach (var node in Enumerable.Reverse(Nodes(formula)))
        {
            var tail = node.Operation switch
            {
                Operation.Divide or Operation.Log => node.Operands[^1],
                Operation.Log1p => 1 + node.Operands[0],
                _ => null,
            };
            var mayCancel = tail is { Operation: Operation.Add or Operation.Subtract } && tail.DependsOn(inputs[0]);
            if (mayCancel && new SmallTail(tail!, upper: true, inputs, trials).Rewritten() is { } exact)
            {
                var far = node.Operation == Operation.Divide ? node.Operands[0] / exact : Log(exact);
                formula = formula.Substitute(
                    node,
                    node.Operation == Operation.Divide ? far : Select(Less(exact, 0.01), far, node)
                );
            }
        }

        return formula;
    }

    /// <summary>The tail without cancellation, or null if no such form is found.</summary>
    public Formula? Rewritten()
    {
        if (probes.Count == 0 || Of(tail) is not { } split || !split.Limit.Is(0))
        {
            return null;
        }

        var rest = atoms.Count == 1 ? InPowersOf(atoms.Single(), split.Rest) : split.Rest;

        var ratio = new ScalarProgram(inputs, rest / tail);
        bool Agrees(double[] point) => Math.Abs(ratio.Value(point) - 1) < SameTail;
        return probes.TrueForAll(probe => Agrees(probe.Middle) && Agrees(probe.Near)) ? rest : null;
    }

    /// <summary>Whether a log of the tail strays from the rewritten tail far out.</summary>
    public bool Strays(Formula logTail, Formula rewritten)
    {
        var gap = new ScalarProgram(inputs, logTail - Log(rewritten));
        return probes.Exists(probe => !(Math.Abs(gap.Value(probe.Far)) < Straying));
    }

    // At some values of the parameters the first power cancels, which shows only once its coefficient is gathered.
    private Formula InPowersOf(Formula atom, Formula rest)
    {
        small = Variable("small", atom.Bounds);
        splits.Clear();
        var terms = Expansion.Of(Of(tail)?.Rest ?? rest, small);
        var isPolynomial = terms.Count > 1 && terms.Keys.All(monomial => monomial.Rest is null);
        return isPolynomial ? Expansion.Sum(terms, small).Substitute(small, atom) : rest;
    }

    /// <summary>The x at which a tail, or its log, falls to a level.</summary>
    public static double Crossing(ScalarProgram program, Bounds support, double[] values, double level, bool upper)
    {
        var (inner, outer) = upper ? (support.Lower, support.Upper) : (support.Upper, support.Lower);
        for (var halving = 0; halving < 64; halving++)
        {
            var middle = ScalarMath.OrdinalMidpoint(inner, outer);
            var value = program.Value(middle, values);

            // A formula overflows only in a tail, and which one shows in the size of x.
            var isInside = double.IsNaN(value) ? middle > 1 != upper : value > level;
            if (isInside)
            {
                inner = middle;
            }
            else
            {
                outer = middle;
            }
        }

        return inner;
    }

    private bool Vanishes(Formula part)
    {
        var size = new ScalarProgram(inputs, Abs(part));
        return probes.TrueForAll(probe => size.Value(probe.Far) <= 0.2 * size.Value(probe.Near));
    }

    /// <summary>
    /// A limit such as a - (a - 1) as the whole number that it is. Trial values may be equal or round, so each is also
    /// moved a little, and differently.
    /// </summary>
    private Formula Settled(Formula limit)
    {
        var excess = new ScalarProgram(inputs[1..], Abs(limit - Whole(limit)) - (10 * Rounding.Of(limit)));
        var moved = trials.Select(values => values.Select((own, i) => own * (1 - (0.1 / (i + 1.3)))).ToArray());
        var isWhole =
            excess.Value(probes[0].Far.AsSpan(1)) < Far / 10 && !moved.Any(values => excess.Value(values) > Far / 10);
        return isWhole ? Whole(limit) : limit;
    }

    private double Whole(Formula limit) => Math.Round(new ScalarProgram(inputs, limit).Value(probes[0].Far)) + 0;

    private int SignFarOut(Formula part) => new ScalarProgram(inputs, part).Value(probes[0].Far) > 0 ? 1 : -1;

    /// <summary>Null for a part with no finite limit.</summary>
    private Split? Of(Formula part)
    {
        if (!splits.TryGetValue(part, out var split))
        {
            split = part.DependsOn(x) ? FromOperands(part) ?? AsAWhole(part) : new(part, 0);
            splits[part] = split =
                split is not null && part.DependsOn(x) ? split with { Limit = Settled(split.Limit) } : split;
        }

        return split;
    }

    private Split? AsAWhole(Formula part)
    {
        if (part is { Name: "atan" or "erf" or "tanh", Operands: [var argument] })
        {
            var saturated = Saturated(part, argument, SignFarOut(argument));
            return Vanishes(saturated.Rest) ? saturated : null;
        }

        Split[] choices = [new(0, part), new(1, -(1 - part)), new(-1, 1 + part)];
        var split = Array.Find(choices, choice => Vanishes(choice.Rest));
        if (split is null)
        {
            return null;
        }

        var sign = split.Rest.Operation == Operation.Negate ? -1 : 1;
        atoms.Add(sign * split.Rest);
        return small is null ? split : split with { Rest = sign * small };
    }

    private static Split Saturated(Formula part, Formula argument, int sign)
    {
        var z = sign * argument;
        var (limit, gap) = part.Name switch
        {
            "atan" => (Math.PI / 2, Select(Less(1, z), Special.Atan(1 / z), (Math.PI / 2) - Special.Atan(z))),
            "erf" => (1, 2 * Exp(Special.LogNormalCdf(-Math.Sqrt(2) * z))),
            _ => (1, 2 * Exp(-Softplus(2 * z))),
        };
        return new(sign * limit, -sign * gap);
    }

    private Split? FromOperands(Formula part)
    {
        if (part is { Operation: Operation.Select, Operands: [var condition, var then, var otherwise] })
        {
            var taken = SignFarOut(condition) > 0;
            return Of(taken ? then : otherwise) is var (limit, rest)
                ? new(limit, Select(condition, taken ? rest : then - limit, taken ? otherwise - limit : rest))
                : null;
        }

        return Array.ConvertAll(part.Operands, Of) switch
        {
            [{ } only] => Unary(part, only.Limit, only.Rest),
            [{ } first, { } second] => Binary(part.Operation, first, second),
            _ => null,
        };
    }

    private static Split? Unary(Formula part, Formula limit, Formula rest) =>
        (part.Operation, part.Name) switch
        {
            (Operation.Negate, _) => new(-limit, -rest),
            (Operation.Exp, _) => new(Exp(limit), Exp(limit) * Expm1(rest)),
            (Operation.Expm1, _) => new(Expm1(limit), Exp(limit) * Expm1(rest)),
            (Operation.Log, _) when !limit.Is(0) => Logged(part, Log(limit), rest / limit),
            (Operation.Log1p, _) when !limit.Is(-1) => Logged(part, Log1p(limit), rest / (1 + limit)),
            (Operation.Sqrt, _) when !limit.Is(0) => new(Sqrt(limit), rest / (Sqrt(limit) + part)),
            (Operation.Call, "sin") => Turned(Special.Sin(limit), Special.Cos(limit), rest),
            (Operation.Call, "cos") => Turned(Special.Cos(limit), -Special.Sin(limit), rest),
            _ => null,
        };

    // At the other end 1 + share is what cancels, and under a small power, as in tanh(x)^0.01, that still counts.
    private static Split Logged(Formula log, Formula limit, Formula share) =>
        new(limit, share.Bounds.Lower > -1 ? Log1p(share) : Select(Less(share, -0.5), log - limit, Log1p(share)));

    // The cosine of a right angle comes out as 6e-17, which would swamp a tail that is the square of the angle left.
    private static Split Turned(Formula value, Formula slope, Formula angle)
    {
        var half = Special.Sin(0.5 * angle);
        var linear = slope.IsConstant && Math.Abs(slope.Value) < 1e-15 ? 0 : slope * Special.Sin(angle);
        return new(value, linear - (2 * value * half * half));
    }

    private static Split? Binary(Operation operation, Split a, Split b) =>
        operation switch
        {
            Operation.Add => new(a.Limit + b.Limit, a.Rest + b.Rest),
            Operation.Subtract => new(a.Limit - b.Limit, a.Rest - b.Rest),
            Operation.Multiply => new(a.Limit * b.Limit, (a.Limit * b.Rest) + (a.Rest * b.Whole)),
            Operation.Divide when !b.Limit.Is(0) => new(
                a.Limit / b.Limit,
                (a.Rest - (a.Limit / b.Limit * b.Rest)) / b.Whole
            ),
            _ => null,
        };

    private sealed record Split(Formula Limit, Formula Rest)
    {
        public Formula Whole => Limit + Rest;
    }
}
