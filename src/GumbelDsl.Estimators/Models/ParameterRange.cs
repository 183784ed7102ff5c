using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>
/// The ends of a parameter's range, as formulas. An end that is not constant may still turn out infinite.
/// </summary>
internal readonly record struct ParameterRange(Formula Lower, Formula Upper)
{
    public static ParameterRange Whole => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsWhole => Lower.IsInfinite && Upper.IsInfinite;

    /// <summary>
    /// What the edges of the support leave to each free parameter, in <see cref="DataLimits"/> and the other
    /// parameters. No parameter's range depends on that parameter, even through another's.
    /// </summary>
    public static ParameterRange[] LeftByData(Model model)
    {
        var ranges = Array.ConvertAll(model.Variables, _ => Whole);
        foreach (var breakpoint in model.Breakpoints.Where(breakpoint => breakpoint.Kind != BreakpointKind.Bend))
        {
            // A parameter with no end of its own takes the edge best, as its range then never closes.
            foreach (var i in Enumerable.Range(0, model.Size).OrderBy(i => model.Free[i].Domain != Bounds.Real))
            {
                if (
                    breakpoint.Crossing(model.Family, model.Variables[i]) is var (crossing, holdsAbove)
                    && !Needs(model.WithFixedValues(crossing), i, ranges, model)
                )
                {
                    ranges[i] = ranges[i]
                        .Intersect(
                            FromBreakpoint(breakpoint, model.WithFixedValues(crossing), holdsAbove, model.Family)
                        );
                    break;
                }
            }
        }

        return ranges;
    }

    public ParameterRange Intersect(ParameterRange other) =>
        new(Formula.Max(Lower, other.Lower), Formula.Min(Upper, other.Upper));

    public ParameterRange Substitute(Formula[] variables, Formula[] values) =>
        new(Lower.Substitute(variables, values), Upper.Substitute(variables, values));

    public bool DependsOn(params Formula[] variables) => Lower.DependsOn(variables) || Upper.DependsOn(variables);

    /// <summary>A value's position on the whole line: itself, or a log or a logit within the range.</summary>
    public Formula ToLine(Formula value) => ByOpenEnds(range => Bounds.ToLine(value, range.Lower, range.Upper));

    public Formula FromLine(Formula position) =>
        ByOpenEnds(range => Bounds.FromLine(position, range.Lower, range.Upper).Value);

    /// <summary>The log of the slope of <see cref="FromLine"/>.</summary>
    public Formula LogSlope(Formula position) =>
        ByOpenEnds(range => Bounds.FromLine(position, range.Lower, range.Upper).LogSlope);

    private static ParameterRange FromBreakpoint(
        Breakpoint breakpoint,
        Formula crossing,
        bool holdsAbove,
        Family family
    )
    {
        var limits = DataLimits.VariablesOn(family.Support, breakpoint.Where);
        var lowest = limits[0];
        var highest = limits[1];
        ParameterRange Holding(Formula limit, Formula applies)
        {
            var open = holdsAbove ? Whole.Lower : Whole.Upper;
            var end = Formula.Select(applies, crossing.Substitute(family.X, limit), open);
            return holdsAbove ? Whole with { Lower = end } : Whole with { Upper = end };
        }

        // Whichever end an edge is, the support holds both limits if it must hold what lies between them.
        var spans = Formula.LessOrEqual(lowest, highest);
        return breakpoint.Kind switch
        {
            BreakpointKind.LowerEdge => Holding(lowest, Formula.Less(lowest, double.PositiveInfinity)),
            BreakpointKind.UpperEdge => Holding(highest, Formula.Less(double.NegativeInfinity, highest)),
            _ => Holding(lowest, spans).Intersect(Holding(highest, spans)),
        };
    }

    private static bool Needs(Formula formula, int parameter, ParameterRange[] ranges, Model model)
    {
        bool EndNeeds(ParameterRange range) =>
            Needs(range.Lower, parameter, ranges, model) || Needs(range.Upper, parameter, ranges, model);
        var used = Enumerable.Range(0, model.Size).Where(other => formula.DependsOn(model.Variables[other]));
        return used.Any(other => other == parameter || EndNeeds(ranges[other]));
    }

    private static bool MayBeOpen(Formula end, double infinity) =>
        !end.IsConstant && end.Bounds.Contains(infinity) && Formula.Nodes(end).Contains(infinity);

    private Formula ByOpenEnds(Func<ParameterRange, Formula> map)
    {
        Formula ByUpper(ParameterRange range) =>
            MayBeOpen(range.Upper, double.PositiveInfinity)
                ? Formula.Select(
                    Formula.Less(range.Upper, Whole.Upper),
                    map(range),
                    map(range with { Upper = Whole.Upper })
                )
                : map(range);
        return MayBeOpen(Lower, double.NegativeInfinity)
            ? Formula.Select(
                Formula.Less(Whole.Lower, Lower),
                ByUpper(this),
                ByUpper(this with { Lower = Whole.Lower })
            )
            : ByUpper(this);
    }
}
