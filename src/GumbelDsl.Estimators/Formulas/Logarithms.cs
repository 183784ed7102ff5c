using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Formulas;

/// <summary>
/// Logs that <see cref="Formula.Log"/> does not push inward, kept from underflow and overflow all the same.
/// </summary>
internal static class Logarithms
{
    /// <summary>The log of a quantity's size. Where the terms of a sum share a sign, they are added in logs.</summary>
    public static Formula OfSize(Formula formula)
    {
        var known = new Dictionary<Formula, (int Sign, Formula Log)>();
        foreach (var node in Nodes(formula))
        {
            known[node] = Combine(node, Array.ConvertAll(node.Operands, operand => known[operand]));
        }

        return known[formula].Log;
    }

    /// <summary>
    /// The log of a positive quantity, in which a sum of exponentials is scaled by its largest: in exp(a*x)/(exp(a*x) +
    /// exp(b*x) - 1) both sides overflow long before the ratio is small.
    /// </summary>
    public static Formula Of(Formula formula)
    {
        var log = Log(formula);
        var sums = Nodes(log)
            .FindAll(node =>
                node is { Operation: Operation.Log, Operands: [{ Operation: Operation.Add or Operation.Subtract }] }
            );
        var known = new Dictionary<Formula, Scaled>();
        var scaled = sums.Select(sum => Scale(sum.Operands[0], known)).Select(sum => sum.Exponent + Log(sum.Mantissa));
        return log.Substitute(sums, scaled);
    }

    /// <summary>The terms of a sum that are free of x, and the others.</summary>
    public static (Formula Free, Formula Bound) Apart(Formula sum, Formula x)
    {
        if (!sum.DependsOn(x))
        {
            return (sum, 0);
        }

        if (sum.Operation is not (Operation.Add or Operation.Subtract))
        {
            return (0, sum);
        }

        var sign = sum.Operation == Operation.Add ? 1 : -1;
        var first = Apart(sum.Operands[0], x);
        var second = Apart(sum.Operands[1], x);
        return (first.Free + (sign * second.Free), first.Bound + (sign * second.Bound));
    }

    /// <summary>A sum without those terms of a kind that it holds once with each sign.</summary>
    public static Formula Cancelled(Formula sum, Predicate<Formula> mayCancel)
    {
        const int MostTerms = 64;
        var added = new List<Formula>();
        var taken = new List<Formula>();
        void Gather(Formula node, bool isAdded)
        {
            if (
                node.Operation is Operation.Add or Operation.Subtract or Operation.Negate
                && added.Count + taken.Count < MostTerms
            )
            {
                Gather(node.Operands[0], isAdded != (node.Operation == Operation.Negate));
                Array.ForEach(node.Operands[1..], other => Gather(other, isAdded == (node.Operation == Operation.Add)));
            }
            else
            {
                (isAdded ? added : taken).Add(node);
            }
        }

        Gather(sum, isAdded: true);
        var cancelled = added.RemoveAll(term => mayCancel(term) && taken.Remove(term));
        return cancelled == 0 ? sum : taken.Aggregate(added.Aggregate((Formula)0, (a, b) => a + b), (a, b) => a - b);
    }

    /// <summary>
    /// log(1 - exp(-H)) is log H where H is tiny. Under a small power, as in (1 - exp(-H))^a, that still counts when H
    /// itself has underflowed, and its curvature long before.
    /// </summary>
    public static Formula WithoutUnderflow(Formula formula)
    {
        // From the outside in, so that each node is still as it was when its turn comes.
        foreach (var node in Enumerable.Reverse(Nodes(formula)))
        {
            var guarded = node.Operation switch
            {
                Operation.Log1mExp when MayUnderflow(node.Operands[0]) => WhereTiny(OfSmall(node.Operands[0]), node),
                Operation.Log when MayUnderflow(node.Operands[0]) => OfSmall(node.Operands[0]) is var log
                && node.Operands[0].Bounds.IsNonNegative
                    ? log
                    : node,
                _ => node,
            };
            formula = guarded.Equals(node) ? formula : formula.Substitute(node, guarded);
        }

        return formula;
    }

    private static bool MayUnderflow(Formula formula) =>
        formula.Operation switch
        {
            Operation.Exp or Operation.Log1mExp or Operation.Softplus => true,
            Operation.Negate
            or Operation.Abs
            or Operation.Multiply
            or Operation.Divide
            or Operation.Log1p
            or Operation.Expm1 => Array.Exists(formula.Operands, MayUnderflow),
            _ => false,
        };

    /// <summary>The log of the size of what may be too small for a double.</summary>
    private static Formula OfSmall(Formula formula) =>
        (formula.Operation, formula.Operands) switch
        {
            _ when !MayUnderflow(formula) => Log(Abs(formula)),
            (Operation.Exp, [var power]) => power,
            (Operation.Negate or Operation.Abs, [var inner]) => OfSmall(inner),
            (Operation.Multiply, [var a, var b]) => OfSmall(a) + OfSmall(b),
            (Operation.Divide, [var a, var b]) => OfSmall(a) - OfSmall(b),
            (Operation.Log1mExp or Operation.Softplus, [var power]) => WhereTiny(power, Log(Abs(formula))),
            (_, var operands) => WhereTiny(OfSmall(operands[0]), Log(Abs(formula))),
        };

    // Below e^-36 the second term of a series is lost in rounding.
    private static Formula WhereTiny(Formula log, Formula otherwise) => Select(Less(log, -36), log, otherwise);

    private static Scaled Scale(Formula node, Dictionary<Formula, Scaled> known)
    {
        if (known.TryGetValue(node, out var scaled))
        {
            return scaled;
        }

        Scaled Part(int index) => Scale(node.Operands[index], known);
        return known[node] = node.Operation switch
        {
            Operation.Exp => new(1, node.Operands[0]),
            Operation.Expm1 when !node.Operands[0].Bounds.IsNonPositive => ScaledExpm1(node.Operands[0]),
            Operation.Negate => Part(0) with { Mantissa = -Part(0).Mantissa },
            Operation.Multiply => new(Part(0).Mantissa * Part(1).Mantissa, Part(0).Exponent + Part(1).Exponent),
            Operation.Divide => new(Part(0).Mantissa / Part(1).Mantissa, Part(0).Exponent - Part(1).Exponent),
            Operation.Add => Part(0).Plus(Part(1), 1),
            Operation.Subtract => Part(0).Plus(Part(1), -1),
            _ => new(node, 0),
        };
    }

    private static Scaled ScaledExpm1(Formula power) =>
        new(Select(Less(0, power), -Expm1(-power), Expm1(power)), Max(power, 0));

    private static (int Sign, Formula Log) Combine(Formula node, (int Sign, Formula Log)[] parts)
    {
        switch (node.Operation)
        {
            case Operation.Negate:
                return (-parts[0].Sign, parts[0].Log);
            case Operation.Abs:
                return (1, parts[0].Log);
            case Operation.Sqrt:
                return (1, 0.5 * parts[0].Log);
            case Operation.Multiply:
                var isSquare = node.Operands[0].Equals(node.Operands[1]);
                return (isSquare ? 1 : parts[0].Sign * parts[1].Sign, parts[0].Log + parts[1].Log);
            case Operation.Divide:
                return (parts[0].Sign * parts[1].Sign, parts[0].Log - parts[1].Log);
            case Operation.Add when parts[0].Sign * parts[1].Sign == 1:
            case Operation.Subtract when parts[0].Sign * parts[1].Sign == -1:
                return (parts[0].Sign, LogAddExp(parts[0].Log, parts[1].Log));
            case Operation.Select:
                return (node.Bounds.Sign, Select(node.Operands[0], parts[1].Log, parts[2].Log));
            default:
                return (node.Bounds.Sign, Log(Abs(node)));
        }
    }

    /// <summary>Mantissa·exp(Exponent).</summary>
    private sealed record Scaled(Formula Mantissa, Formula Exponent)
    {
        public Scaled Plus(Scaled other, int sign)
        {
            if (Exponent.Equals(other.Exponent))
            {
                return this with { Mantissa = Mantissa + (sign * other.Mantissa) };
            }

            // A term that has vanished may have infinite slopes, which must not enter.
            var largest = Max(Exponent, other.Exponent);
            Formula Share(Scaled term) =>
                Select(Less(term.Exponent - largest, -700), 0, term.Mantissa * Exp(term.Exponent - largest));
            return new(Share(this) + (sign * Share(other)), largest);
        }
    }
}
