using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Integration;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Distributions;

/// <summary>
/// A stretch of x between two breaks. Mapped onto the whole line, a power of the gap to an end is smooth.
/// </summary>
internal sealed record Piece(Formula From, Formula To)
{
    /// <summary>Some point inside.</summary>
    public Formula Inside => At(0.3).X;

    /// <summary>The pieces between some breaks, in order. A piece may be empty.</summary>
    public Piece[] CutAt(IEnumerable<Formula> breaks) => Cut(breaks, at => Min(Max(at, From), To));

    /// <summary>The pieces on which a formula keeps one form, each with that form.</summary>
    public IEnumerable<(Piece Piece, Formula Formula)> Split(Formula formula, Formula x)
    {
        var switches = Nodes(formula).FindAll(node => Branches.Margin(node, x)?.RootIn(x) is not null);
        if (switches.Count == 0)
        {
            return [(this, formula)];
        }

        var roots = switches.Select(node => Branches.Margin(node, x)!.RootIn(x)!);
        return CutAtOnly(roots).SelectMany(piece => piece.Split(piece.Settle(formula, switches, x), x));
    }

    /// <summary>
    /// The same as <see cref="CutAt"/>, but a break that is outside, or is no number, makes a needless cut and never an
    /// infinite end.
    /// </summary>
    public Piece[] CutAtOnly(IEnumerable<Formula> breaks) => Cut(breaks, at =>
        {
            if (
                at.Bounds.Upper <= From.Bounds.Lower
                || at.Bounds.Lower >= To.Bounds.Upper
                || at.Equals(From)
                || at.Equals(To)
            )
            {
                return From;
            }

            return Select(Less(From, at) * Less(at, To), at, Inside);
        });

    /// <summary>The x at a position on the line, and the log of its slope.</summary>
    public (Formula X, Formula LogSlope) At(Formula position) =>
        From.IsInfinite && To.IsInfinite
            ? (0.5 * (Expm1(position) - Expm1(-position)), position + Softplus(-2 * position) - ScalarMath.Ln2)
            : Bounds.FromLine(position, From, To);

    /// <summary>Infinite for an x outside.</summary>
    public Formula Position(Formula x)
    {
        if (From.IsInfinite && To.IsInfinite)
        {
            return Special.Asinh(x);
        }

        var inside = Bounds.ToLine(x, From, To);
        inside = To.Is(x.Bounds.Upper) ? inside : Select(Less(x, To), inside, double.PositiveInfinity);
        return From.Is(x.Bounds.Lower) ? inside : Select(Less(From, x), inside, double.NegativeInfinity);
    }

    /// <summary>
    /// A formula in x, at a position. Its differences from x are taken from the nearer end: near a threshold g, x has
    /// lost the digits of x - g.
    /// </summary>
    public Formula OnLine(Formula formula, Formula x, Formula position)
    {
        Formula Above(Formula at)
        {
            if (From.IsInfinite || To.IsInfinite)
            {
                return From.IsInfinite ? To - at - Exp(-position) : From - at + Exp(position);
            }

            var width = To - From;
            var low = From - at + (width * Exp(-Softplus(-position)));
            return Select(Less(position, 0), low, To - at - (width * Exp(-Softplus(position))));
        }

        var keepsDigits = (From.IsInfinite || From.Is(0)) && (To.IsInfinite || To.Is(1));
        var gaps = Nodes(formula)
            .FindAll(node =>
                !keepsDigits
                && node.Operation == Operation.Subtract
                && node.Operands.Contains(x)
                && node.Operands.Count(operand => operand.DependsOn(x)) == 1
            );
        var exact = gaps.Select(gap => gap.Operands[0].Equals(x) ? Above(gap.Operands[1]) : -Above(gap.Operands[0]));
        return formula.Substitute([x, .. gaps], [At(position).X, .. exact]);
    }

    /// <summary>The log of a function of x times the slope of x.</summary>
    public Formula LogWeight(Formula logFunction, Formula x, Formula position) =>
        OnLine(logFunction, x, position) + At(position).LogSlope;

    /// <summary>
    /// The log of a function's integral over as much of the piece as lies below (-1) or above (1) a value.
    /// </summary>
    public Func<Formula, Formula, Formula> LogTail(Formula logFunction, Formula x, WeightKind kind)
    {
        var tail = Integral.LogTail(position => LogWeight(logFunction, x, position), kind);
        return (side, at) =>
            Select(Less(From, To), tail(side, at.IsInfinite ? at : Position(at)), double.NegativeInfinity);
    }

    /// <summary>The same between two values. It is not taken, and is no number, where it is not wanted.</summary>
    public Formula LogMass(Formula logFunction, Formula x, Formula from, Formula to, Formula isWanted)
    {
        var mass = Integral.LogTail(position => LogWeight(logFunction, x, position), WeightKind.Between);
        var lower = Select(isWanted, from.IsInfinite ? from : Position(from), double.NaN);
        return Select(Less(From, To), mass(lower, Position(to)), double.NegativeInfinity);
    }

    private Piece[] Cut(IEnumerable<Formula> breaks, Func<Formula, Formula> keepInside)
    {
        var cuts = breaks.Select(keepInside).Distinct().Where(at => !at.Equals(From) && !at.Equals(To)).ToList();
        for (var sorted = 1; sorted < cuts.Count; sorted++)
        {
            for (var i = sorted; i > 0; i--)
            {
                (cuts[i - 1], cuts[i]) = (Min(cuts[i - 1], cuts[i]), Max(cuts[i - 1], cuts[i]));
            }
        }

        return [.. cuts.Prepend(From).Zip(cuts.Append(To), (from, to) => new Piece(from, to))];
    }

    // Within the piece each comparison comes out as it does at any one point.
    private Formula Settle(Formula formula, List<Formula> switches, Formula x)
    {
        var inside = Inside;
        foreach (var node in Enumerable.Reverse(switches))
        {
            var argument = node.Operands[0];
            var settled =
                node.Operation == Operation.Abs
                    ? Select(Less(argument.Substitute(x, inside), 0), -1, 1) * argument
                    : node.Substitute(x, inside);
            formula = formula.Substitute(node, settled);
        }

        return formula;
    }
}
