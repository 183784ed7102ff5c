using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Distributions;

internal enum BreakpointKind
{
    /// <summary>There is mass on both sides, and the density has a kink or a jump.</summary>
    Bend,

    /// <summary>There is no mass below.</summary>
    LowerEdge,

    /// <summary>There is no mass above.</summary>
    UpperEdge,

    /// <summary>An edge that is the lower or the upper by the sign of a parameter, like a GEV's.</summary>
    EitherEdge,
}

/// <summary>A place where a distribution's formula changes, and which moves with its parameters.</summary>
/// <param name="Margin">
/// In x and the parameters: zero at the breakpoint and, for an edge, positive inside the support.
/// </param>
/// <param name="Position">The x at which the margin is zero.</param>
internal sealed record Breakpoint(BreakpointKind Kind, Formula Margin, Formula Position)
{
    /// <summary>Values of the parameters at which the family is a distribution.</summary>
    public List<double[]> Trials { get; init; } = [];

    /// <summary>In the conditions: 1 for the rows that have this breakpoint, and 0 for the others.</summary>
    public Formula Where { get; init; } = 1;

    public static Breakpoint LowerEdge(Family family, Formula position) =>
        new(BreakpointKind.LowerEdge, family.X - position, position) { Trials = family.Trials };

    /// <summary>
    /// The breakpoints come from the formulas' structure; trial values only tell which side of each has mass.
    /// </summary>
    public static Breakpoint[] Find(Family family, IEnumerable<Formula> formulas, List<double[]> trials)
    {
        var breakpoints = new List<Breakpoint>();
        foreach (var margin in Branches.Margins(family.X, formulas))
        {
            var position = margin.RootIn(family.X);
            var moves = position is not null && position.DependsOn(family.Variables);
            if (moves && !breakpoints.Exists(known => Coincide(known.Position, position!)))
            {
                breakpoints.Add(Classify(family, margin, position!, trials) with { Trials = trials });
            }
        }

        return [.. breakpoints];

        bool Coincide(Formula first, Formula second)
        {
            var gap = new ScalarProgram(family.Variables, first - second);
            return trials.TrueForAll(values => Math.Abs(gap.Value(values)) < 1e-12);
        }
    }

    /// <summary>
    /// One breakpoint for each position that the conditions choose between. One that moves smoothly with a condition
    /// has no single position, and is left to Newton's method.
    /// </summary>
    public IEnumerable<Breakpoint> ByConditions(Formula x, Formula[] conditions, Formula[] parameters)
    {
        if (!Position.DependsOn(conditions))
        {
            return [this];
        }

        var choice = Formula
            .Nodes(Position)
            .Find(node => node.Operation == Operation.Select && !node.Operands[0].DependsOn([x, .. parameters]))
            ?.Operands[0];
        Breakpoint Branch(double taken) =>
            this with
            {
                Margin = Margin.Substitute(choice!, taken),
                Position = Position.Substitute(choice!, taken),
                Where = Where * (taken == 1 ? choice! : 1 - choice!),
            };
        Breakpoint[] branches = choice is null ? [] : [Branch(1), Branch(0)];
        return branches.SelectMany(branch => branch.ByConditions(x, conditions, parameters));
    }

    /// <summary>
    /// The value of a parameter at which the breakpoint reaches x, and whether the support holds x above that.
    /// </summary>
    /// <returns>Null if there is no formula for the value, or the side is not always the same.</returns>
    public (Formula Value, bool HoldsAbove)? Crossing(Family family, Formula parameter)
    {
        var rise = Margin.Derivative(parameter).Substitute(family.X, Position);
        var slope = new ScalarProgram(family.Variables, Position, rise);
        var signs = new HashSet<bool>();
        var results = new double[2];
        foreach (var values in Trials)
        {
            slope.Evaluate(values, results);
            if (family.Support.HasInside(results[0]) && Math.Abs(results[1]) > 0)
            {
                signs.Add(results[1] > 0);
            }
        }

        return signs.Count == 1 && Margin.RootIn(parameter) is { } value ? (value, signs.Single()) : null;
    }

    private static Breakpoint Classify(Family family, Formula margin, Formula position, List<double[]> trials)
    {
        var x = family.X;
        var p = family.Variables;
        var where = new ScalarProgram(p, position);
        var rise = new ScalarProgram(p, margin.Derivative(x).Substitute(x, position));
        var cdf = new ScalarProgram([x, .. p], family.LogCdf(x, p));
        var survival = new ScalarProgram([x, .. p], family.LogSurvival(x, p));
        var kinds = new HashSet<(BreakpointKind Kind, bool Rises)>();
        foreach (var values in trials.Where(values => family.Support.HasInside(where.Value(values))))
        {
            var at = where.Value(values);
            var step = 1e-9 * (Math.Abs(at) + 1e-3);
            var noneBelow = double.IsNegativeInfinity(cdf.Value(at - step, values));
            var noneAbove = double.IsNegativeInfinity(survival.Value(at + step, values));
            var edge = noneBelow ? BreakpointKind.LowerEdge : BreakpointKind.UpperEdge;
            kinds.Add((noneBelow || noneAbove ? edge : BreakpointKind.Bend, rise.Value(values) > 0));
        }

        if (kinds.Count == 0 || kinds.Any(found => found.Kind == BreakpointKind.Bend))
        {
            return new(BreakpointKind.Bend, margin, position);
        }

        var (kind, rises) = kinds.First();
        var turns = trials.Select(values => rise.Value(values) > 0).Distinct().Count() > 1;
        var inward = rises == (kind == BreakpointKind.LowerEdge) ? margin : -margin;
        return new(turns || kinds.Count > 1 ? BreakpointKind.EitherEdge : kind, inward, position);
    }
}
