using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

internal enum WeightKind
{
    /// <summary>Only integrals over the whole line are asked for, and its own is known.</summary>
    Whole,

    /// <summary>The same, with an integral of 1 and no parameters, so that one sweep serves for ever.</summary>
    Fixed,

    /// <summary>A density, or a piece of one, whose tails are asked for.</summary>
    Density,

    /// <summary>Its integral may grow without bound, and is asked for from below.</summary>
    Hazard,

    /// <summary>A density whose mass between two points is asked for.</summary>
    Between,
}

/// <summary>
/// A positive function along the line, given by its log, against which integrals are taken. Its panels are laid once
/// for each set of parameters, and serve every row and every derivative.
/// </summary>
internal sealed class Weight
{
    public const double Tolerance = 1e-12;

    // A probability or a cumulative hazard counts in the likelihood by its absolute error.
    private const double Floor = 0.05;

    // A small tail that the common panels give less exactly than this is integrated from its own start.
    private const double SmallTail = 1e-3;
    private const double TailAccuracy = 1e-10;

    // Beyond this, differences of the log are lost in rounding and the tail is as good as exponential.
    private const double Steepest = 1e8;

    private const double Underflowing = -600;

    // No edge is round, as x = 1 is where a formula such as (x - 1)/log(x) has a hole.
    private static readonly double[] Edges = [-Sweep.Reach, -45.01, -9.01, 0.0123, 9.01, 45.01, Sweep.Reach];

    private readonly Func<(Recent<Sweep> Common, Recent<Sweep> Own)> sweeps;
    private readonly Lazy<ScalarProgram> logAndSlope;

    public Weight(Formula log, Formula[] uniforms, WeightKind kind)
    {
        Log = log;
        Uniforms = uniforms;
        Kind = kind;

        var program = new Lazy<PanelProgram>(() => Compile(Formula.Exp(Scaled), Features.Of(log, Position)));
        logAndSlope = new(() => new([Position, .. uniforms], log, log.Derivative(Position)));
        var probe = new Lazy<RowProgram>(CompileProbe);
        LaneSweeps = PerThread.Of(() => new LaneSweeps(probe.Value, program.Value));
        sweeps = PerThread.Of<(Recent<Sweep>, Recent<Sweep>)>(() =>
        {
            var reader = new PanelReader(program.Value);
            return (new(() => new(reader, !IsWhole)), new(() => new(reader, false)));
        });
    }

    public static Formula Position { get; } = Formula.Variable("position on the line");

    public Formula Log { get; }

    public Formula[] Uniforms { get; }

    public WeightKind Kind { get; }

    public Func<LaneSweeps> LaneSweeps { get; }

    public bool IsWhole => Kind is WeightKind.Whole or WeightKind.Fixed;

    // The inputs of an integrand are this, by which the weight is divided, and then the uniforms.
    private static Formula LogScale { get; } = Formula.Variable("log scale");

    private Formula Scaled => Kind == WeightKind.Fixed ? Log : Log - LogScale;

    /// <summary>A factor times the weight.</summary>
    public PanelProgram Times(Formula factor) => Compile(Product(factor), Features.None);

    /// <summary>Several such products at once.</summary>
    public RowProgram Times(IEnumerable<Formula> factors) =>
        new([LogScale, .. Uniforms], [Position], Lowering.Of([.. factors.Select(Product)], [Position]));

    /// <summary>The sweep from the lower end, carried at least to a point.</summary>
    public Sweep Common(ReadOnlySpan<double> inputs, double point)
    {
        if (!sweeps().Common.TryFind(Kind == WeightKind.Fixed ? [] : inputs, out var sweep))
        {
            sweep.Begin(inputs, Tolerance);
            sweep.Floor = Floor;
            sweep.KnownTotal = Kind == WeightKind.Hazard ? double.PositiveInfinity : 1;
            for (var i = Edges.Length - 1; i > 0; i--)
            {
                sweep.Push(Edges[i - 1], Edges[i]);
            }
        }

        while (!sweep.Panels.Reaches(point) && sweep.Advance()) { }

        return sweep;
    }

    /// <summary>The integral from a point to the lower end of the line (-1) or the upper (1).</summary>
    public Tail TailFrom(double point, int side, ReadOnlySpan<double> inputs)
    {
        var common = Common(inputs, side < 0 ? point : double.PositiveInfinity);
        if (!common.Tails.TryRecall(point, side, out var tail))
        {
            tail = Find(common, point, side, inputs);
            common.Tails.Keep(point, side, tail);
        }

        return tail;
    }

    private Tail Find(Sweep common, double point, int side, ReadOnlySpan<double> inputs)
    {
        var area = common.From(point, side);
        var isExact = area.Value > SmallTail || area.Error < TailAccuracy * area.Value;
        var shared = new Tail(Elementary.Log(common.Vouched(area)), common, IsShared: true);
        if (isExact || double.IsNaN(area.Value) || !(Math.Abs(point) < Sweep.Reach))
        {
            return shared;
        }

        Span<double> key = stackalloc double[inputs.Length + 2];
        Span<double> here = stackalloc double[2];
        inputs.CopyTo(key);
        key[0] = point;
        logAndSlope.Value.Evaluate(key, here);
        var log = here[0];
        var fall = -side * here[1];
        if (!double.IsFinite(log))
        {
            return shared with { Log = area.Value > area.Error ? shared.Log : double.NegativeInfinity };
        }

        if (fall > 0 && Math.Max(fall, -log) > Steepest)
        {
            return new(log - Elementary.Log(fall), null, IsShared: false);
        }

        key[0] = log;
        key[^2] = point;
        key[^1] = side;
        if (!sweeps().Own.TryFind(key, out var own))
        {
            own.Begin(key[..inputs.Length], Tolerance);
            SweepOutward(own, point, side, fall > 1 ? 10 / fall : 10);
        }

        // Where a user's formula underflows a little further on, the tail is taken to keep its rate.
        if (double.IsNaN(own.Total) && log < Underflowing)
        {
            return new(fall > 0 ? log - Elementary.Log(fall) : double.NegativeInfinity, null, IsShared: false);
        }

        // Mass far beyond the point overflows on the point's own scale, and then the common panels have it.
        return own.Total < double.PositiveInfinity || !(area.Value > area.Error)
            ? new(log + Elementary.Log(own.Total), own, IsShared: false)
            : shared;
    }

    private static void SweepOutward(Sweep sweep, double from, int side, double width)
    {
        sweep.Floor = width / 1000;
        while (side * from < Sweep.Reach)
        {
            var to = Math.Clamp(from + (side * width), -Sweep.Reach, Sweep.Reach);
            sweep.Push(from, to);
            sweep.Finish();
            from = to;
            width *= 8;
        }
    }

    private RowProgram CompileProbe()
    {
        var slope = Log.Derivative(Position);
        var length = 1 / Formula.Sqrt((slope * slope) + Formula.Abs(slope.Derivative(Position)));
        return new([Position, .. Uniforms], [], Log, length);
    }

    // The weight is applied in two halves, lest it underflow against a huge factor.
    private Formula Product(Formula factor)
    {
        var root = Formula.Exp(0.5 * Scaled);
        return Formula.Select(Formula.LessOrEqual(root, 0), 0, factor * root * root);
    }

    private PanelProgram Compile(Formula integrand, Features features) =>
        new([LogScale, .. Uniforms], Position, integrand, features);
}
