using System.Collections.Concurrent;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// The one integral. It is taken along the line against a <see cref="Weight"/>, from a point to one end or to another,
/// and is either the log of the weight's own integral or the mean of a factor there. It is infinite if it diverges, and
/// NaN if it cannot vouch for itself. Its derivatives are such means: with the log weight l, the mean of f has the
/// slope mean(f' + f·l') - mean(f)·mean(l').
/// </summary>
internal sealed class Integral : ScalarFunction
{
    // The arguments are the side or the lower point, the point, the log of the weight's known mass, and the uniforms.
    public const int FirstUniform = 3;

    // A difference of two tails that is a smaller share of them is taken on the other side, if that is smaller.
    private const double Cancelling = 1e-3;

    // Panels that miss a known mass by a larger share have missed a part of it.
    private const double MassTolerance = 1e-7;

    private const int PointArgument = 1;

    private readonly Weight weight;
    private readonly Formula? factor;
    private readonly Integral own;
    private readonly Integral root;
    private readonly int[] orders;
    private readonly ConcurrentDictionary<string, Integral> derivatives = [];
    private readonly Dictionary<int, Siblings> siblings = [];
    private readonly Func<Follower> follower;
    private readonly Lazy<ScalarProgram> factorAtPoint;

    /// <param name="factor">Null for the weight's own integral.</param>
    /// <param name="own">That integral, if this is another.</param>
    /// <param name="root">The integral of which this is a derivative, by the uniforms with these indices.</param>
    private Integral(Weight weight, Formula? factor, Integral? own = null, Integral? root = null, params int[] orders)
        : base(
            $"{weight.Kind} integral of {factor} by {weight.Log}",
            factor is { Bounds.IsNonNegative: true } ? Bounds.Positive : Bounds.Real
        )
    {
        this.weight = weight;
        this.factor = factor;
        this.own = own ?? this;
        this.root = root ?? this;
        this.orders = orders;
        var product = new Lazy<PanelProgram>(() => weight.Times(factor!));
        var joint = new Lazy<Siblings>(() => this.root.SiblingsOf(this, orders.Length, orders.Length));
        follower = PerThread.Of(() =>
            new Follower(
                product.Value,
                orders.Length > 0,
                joint.Value.Reader(),
                Array.IndexOf(joint.Value.Members, this)
            )
        );

        factorAtPoint = new(() => new([Weight.Position, .. weight.Uniforms], factor!));
    }

    public override bool IsCostly => true;

    public bool IsExpectation => weight.IsWhole;

    /// <summary>The mean of a factor over the whole line.</summary>
    /// <param name="integrand">The log weight and the factor at a position.</param>
    /// <param name="logMass">The log of the weight's integral, against which the panels are checked.</param>
    public static Formula Mean(Func<Formula, (Formula LogWeight, Formula Factor)> integrand, Formula logMass) =>
        Closure.WithVariable(Bounds.Real, position =>
        {
            var (log, factor) = integrand(position);
            if (!factor.DependsOn(position))
            {
                return factor;
            }

            var closure = Closure.Of([log, factor], [position], [Weight.Position]);
            var isFixed = logMass.Is(0) && !closure.Terms[0].DependsOn(closure.Uniforms);
            var weight = new Weight(closure.Terms[0], closure.Uniforms, isFixed ? WeightKind.Fixed : WeightKind.Whole);
            var mean = new Integral(weight, closure.Terms[1], new(weight, null));
            return Formula.Call(mean, [-1, double.PositiveInfinity, logMass, .. closure.Arguments]);
        });

    /// <summary>The mean of a function of log u and log(1 - u), for a uniform u.</summary>
    public static Formula OverProbability(Func<Formula, Formula, Formula> function) =>
        Mean(
            logOdds =>
            {
                var below = -Formula.Softplus(-logOdds);
                var above = -Formula.Softplus(logOdds);
                return (below + above, function(below, above));
            },
            0
        );

    /// <summary>The log of a weight's integral, from the side (-1 below, 1 above) and the point; or two points.</summary>
    public static Func<Formula, Formula, Formula> LogTail(Func<Formula, Formula> logWeight, WeightKind kind)
    {
        var closure = Closure.WithVariable(Bounds.Real, position =>
            Closure.Of([logWeight(position)], [position], [Weight.Position])
        );
        var integral = new Integral(new(closure.Terms[0], closure.Uniforms, kind), null);
        return (side, point) => Formula.Call(integral, [side, point, 0, .. closure.Arguments]);
    }

    public override double Evaluate(ReadOnlySpan<double> arguments)
    {
        var side = arguments[0] > 0 ? 1 : -1;
        var point = arguments[PointArgument];
        var inputs = arguments[(FirstUniform - 1)..];
        if (double.IsNaN(arguments[0]) || double.IsNaN(point) || !double.IsFinite(inputs[0]))
        {
            return double.NaN;
        }

        if (weight.IsWhole)
        {
            var sweep = weight.Common(inputs, point);
            var isWhole = Math.Abs(sweep.Total - 1) < MassTolerance;
            return isWhole ? follower().Whole(sweep, inputs) / sweep.Total : double.NaN;
        }

        return weight.Kind == WeightKind.Between ? Between(arguments[0], point, inputs) : OverTail(point, side, inputs);
    }

    /// <summary>Rows with parameters of their own share no panels, and are swept side by side.</summary>
    public override ScalarFunction ForRows(bool[] variesByRow) =>
        variesByRow.AsSpan(FirstUniform).Contains(true) && !weight.IsWhole && GroupFunction.AllRunOnLanes(weight.Log)
            ? new InLanes(this)
            : this;

    private double OverTail(double point, int side, ReadOnlySpan<double> inputs)
    {
        var tail = weight.TailFrom(point, side, inputs);
        if (factor is null || double.IsNaN(tail.Log))
        {
            return tail.Log;
        }

        return tail switch
        {
            { Log: double.NegativeInfinity } => 0,
            { Sweep: null } => factorAtPoint.Value.Value(point, inputs[1..]),
            { Sweep: var sweep, IsShared: true } => follower().From(sweep, point, side) * Elementary.Exp(-tail.Log),
            { Sweep: var sweep } => follower().Whole(sweep, sweep.Inputs) / sweep.Total,
        };
    }

    /// <summary>A difference of two tails, so that one set of panels serves every row.</summary>
    private double Between(double from, double to, ReadOnlySpan<double> inputs)
    {
        if (!(from < to))
        {
            return factor is null ? double.NegativeInfinity : 0;
        }

        double Log(double point, int side, ReadOnlySpan<double> inputs) => weight.TailFrom(point, side, inputs).Log;
        var below = Log(to, -1, inputs);
        var isHigh = Log(from, -1, inputs) > below - Cancelling && Log(from, 1, inputs) < below;
        var (outer, inner, side) = isHigh ? (from, to, 1) : (to, from, -1);
        var logInner = Log(inner, side, inputs);
        var logShare = logInner - Log(outer, side, inputs);
        var whole = OverTail(outer, side, inputs);
        if (!(logShare > -Sweep.Reach) && !double.IsNaN(logInner))
        {
            return whole;
        }

        return factor is null
            ? whole + ScalarMath.Log1mExp(logShare)
            : whole + ((whole - OverTail(inner, side, inputs)) / ScalarMath.Expm1(-logShare));
    }

    public override Formula Partial(int index, Formula[] arguments)
    {
        if (weight.Kind == WeightKind.Between && index <= PointArgument)
        {
            return SlopeInPoint(arguments, arguments[index], index == 0 ? 1 : -1);
        }

        if (index == PointArgument)
        {
            return SlopeInPoint(arguments, arguments[index], arguments[0]);
        }

        if (index < FirstUniform)
        {
            return 0;
        }

        var ofWeight = own.Derivative(index - FirstUniform).At(arguments);
        return factor is null ? ofWeight : Derivative(index - FirstUniform).At(arguments) - (At(arguments) * ofWeight);
    }

    private Formula At(Formula[] arguments) =>
        factor is null || factor.DependsOn(Weight.Position)
            ? Formula.Call(this, arguments)
            : factor.Substitute(weight.Uniforms, arguments[FirstUniform..]);

    /// <param name="side">Of the point, on which the range lies.</param>
    private Formula SlopeInPoint(Formula[] arguments, Formula point, Formula side)
    {
        Formula There(Formula formula) =>
            formula.Substitute([Weight.Position, .. weight.Uniforms], [point, .. arguments[FirstUniform..]]);
        var logTail = own.At(arguments);
        var slope = -side * Formula.Exp(There(weight.Log) - logTail);
        var hasSlope = Formula.Less(Formula.Abs(point + logTail), double.PositiveInfinity);
        return Formula.Select(hasSlope, factor is null ? slope : (There(factor) - At(arguments)) * slope, 0);
    }

    // The derivatives of one order are all made before any is evaluated, unless a later formula needs more of them.
    private Siblings SiblingsOf(Integral member, int lowest, int highest)
    {
        lock (siblings)
        {
            var order = (lowest << 16) + highest;
            if (!siblings.TryGetValue(order, out var known) || !known.Members.Contains(member))
            {
                Integral[] members =
                [
                    .. derivatives
                        .Values.Append(this)
                        .Where(own => own.orders.Length >= lowest && own.orders.Length <= highest),
                ];
                var program = weight.Times(members.Select(own => own.factor!));
                siblings[order] = known = new(
                    members,
                    PerThread.Of(() => new JointReader(program)),
                    RowMachine.OnePerThread(new(program))
                );
            }

            return known;
        }
    }

    // Each mixed derivative is made once, whatever the order in which it is asked for.
    private Integral Derivative(int uniform)
    {
        int[] wanted = [.. orders.Append(uniform).Order()];
        return root.derivatives.GetOrAdd(string.Join(' ', wanted), _ =>
        {
            var derived = root.factor ?? 1;
            foreach (var variable in wanted.Select(index => weight.Uniforms[index]))
            {
                derived = derived.Derivative(variable) + (derived * weight.Log.Derivative(variable));
            }

            return new(weight, derived, own, root, wanted);
        });
    }

    private sealed record Siblings(Integral[] Members, Func<JointReader> Reader, Func<RowMachine> Machine);

    /// <summary>The same integral by a <see cref="LaneSweep"/>, and lane by lane where that gives no number.</summary>
    private sealed class InLanes(Integral single) : GroupFunction($"{single.Name} in lanes", single.Bounds)
    {
        // A fit wants the first two orders together, and they share most of their work.
        private readonly Lazy<Siblings> joint = new(() =>
            single.root.SiblingsOf(
                single,
                single.orders.Length > 2 ? single.orders.Length : 1,
                Math.Max(single.orders.Length, 2)
            )
        );

        public override bool RunsOnLanes => true;

        public override double Evaluate(ReadOnlySpan<double> arguments) => single.Evaluate(arguments);

        public override Formula Partial(int index, Formula[] arguments) => single.Partial(index, arguments);

        public override void At(ReadOnlySpan<Lanes> arguments, out Lanes result)
        {
            var wanted = Lanes.Equal(arguments[0], arguments[0]);
            result = double.NaN;
            if (wanted.Any)
            {
                var sweep = single.weight.LaneSweeps().For(arguments, single.weight.Kind == WeightKind.Between);
                result = Lanes.Select(wanted, single.factor is null ? sweep.Log : Mean(sweep), result);
                LaneByLane(arguments, Lanes.Except(wanted, Lanes.IsFinite(result)).Mask, Lanes.Flat(ref result));
            }
        }

        private Lanes Mean(LaneSweep sweep)
        {
            var members = joint.Value.Members;
            return sweep.Mean(joint.Value.Machine(), members.Length, Array.IndexOf(members, single));
        }
    }
}
