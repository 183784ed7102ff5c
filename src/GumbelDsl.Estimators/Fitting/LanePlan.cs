using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Numerics;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The programs with which lanes climb one objective, and report on its maximum. Shared between threads.
/// </summary>
internal sealed class LanePlan
{
    private const double LongestLogStep = 2;

    private static readonly ConditionalWeakTable<Coordinates, LanePlan> Known = [];

    private readonly Formula[] hessian;

    private LanePlan(Coordinates coordinates)
    {
        Coordinates = coordinates;
        hessian = Variables("hessian", Size * (Size + 1) / 2);
    }

    public Coordinates Coordinates { get; }

    private int Size => Coordinates.Model.Size;

    private NewtonStep Inverse => field ??= new(hessian, NoFloors);

    private Formula[] NoFloors => Array.ConvertAll(Coordinates.Working, _ => (Formula)0);

    /// <summary>From the free parameters to a point.</summary>
    public RowProgram Start => field ??= new(Coordinates.Model.Variables, [], Coordinates.PointAtParameters);

    /// <summary>
    /// From a value, its derivatives, the point and the coordinate to hold, or -1, to: Newton's decrement, 1 where the
    /// curvature is that of a maximum, the greatest multiple of the step to try, and the step.
    /// </summary>
    public RowProgram Step => field ??= CompileStep();

    /// <summary>
    /// The determinant and the trace of the information in the model's own parameters, and the trace of its inverse.
    /// </summary>
    public Formula[] InformationMeasures
    {
        get
        {
            var slopes = Array.ConvertAll(Coordinates.Natural, Gradient);
            var size = slopes.Length;
            Formula[] covariance =
            [
                .. slopes.SelectMany((row, i) => slopes[..(i + 1)].Select(column => Inverse.Covariance(row, column))),
            ];
            var inverse = new NewtonStep(Array.ConvertAll(covariance, entry => -entry), NoFloors);
            Formula Sum(Func<int, Formula> term) => Enumerable.Range(0, size).Select(term).Aggregate((a, b) => a + b);
            var trace = Sum(i => inverse.Covariance(Axis(i), Axis(i)));
            return [1 / inverse.Determinant, trace, Sum(i => covariance[i * (i + 3) / 2])];
        }
    }

    public static LanePlan Of(Coordinates coordinates) => Known.GetValue(coordinates, static own => new(own));

    /// <summary>
    /// Whether its likelihood is smooth and quick, and small enough for its algebra to be written out.
    /// </summary>
    public static bool Suits(Model model) =>
        model is { Size: > 0 and <= 10 } && !model.Breakpoints.Any() && IsQuick(model.Family.Definition);

    /// <summary>Whether they hold no user's code, which may throw for one lane, and no integral.</summary>
    public static bool IsQuick(IEnumerable<Formula> formulas) =>
        !Nodes(formulas).Exists(node => node.Function is { IsCostly: true } and not Inversion);

    /// <summary>A function of the free parameters at the maximum, and its standard error.</summary>
    public (Formula Value, Formula Error) AtMaximum(Formula function)
    {
        var value = function.Substitute(Coordinates.Model.Variables, Coordinates.Natural);
        return (value, Sqrt(Inverse.Covariance(Gradient(value), Gradient(value))));
    }

    /// <summary>
    /// A program for the fits in lanes. Its outputs are the formulas, then each coordinate's variance, then
    /// 1 if the parameters lie inside their domains.
    /// </summary>
    public RowProgram Reporting(IEnumerable<Formula> formulas)
    {
        var model = Coordinates.Model;
        var variances = Enumerable.Range(0, model.Size).Select(i => Inverse.Covariance(Axis(i), Axis(i)));
        Formula isInside = 1;
        foreach (var (value, (_, (lower, upper), _)) in Coordinates.Natural.Zip(model.Free))
        {
            isInside = Select(Less(lower, value), Select(Less(value, upper), isInside, 0), 0);
        }

        return new([.. Coordinates.Inputs, .. hessian], [], [.. formulas, .. variances, isInside]);
    }

    private RowProgram CompileStep()
    {
        var held = Variable("held");
        var gradient = Variables("gradient", Size);
        Formula[] isHeld = [.. gradient.Select((_, i) => Less(Abs(held - i), 0.5))];
        Formula[] slopes = [.. gradient.Select((slope, i) => Select(isHeld[i], 0, slope))];
        Formula Curvature(int i, int j) =>
            Select(isHeld[i] + isHeld[j], i == j ? -1 : 0, hessian[(i * (i + 1) / 2) + j]);
        var curvatures = isHeld.SelectMany((_, i) => Enumerable.Range(0, i + 1).Select(j => Curvature(i, j)));

        // Along a log, a slope without curvature is scaled as if it ended ten units on.
        Formula[] floors =
        [
            .. slopes.Select((slope, i) => (Coordinates.Logarithmic[i] ? 0.1 * Abs(slope) : 0) + 1e-290),
        ];
        var newton = new NewtonStep([.. curvatures], floors);
        var step = newton.Solve(slopes);
        var logs = Enumerable.Range(0, Size).Where(i => Coordinates.Logarithmic[i]);
        var longest = logs.Select(i => Longest(Coordinates.Working[i], step[i])).Aggregate((Formula)1e300, Min);
        Formula[] outputs = [newton.Covariance(slopes, slopes), newton.IsDefinite, longest, .. step];
        return new([Variable("height"), .. gradient, .. hessian, .. Coordinates.Working, held], [], outputs);
    }

    // As in a single climb, a log that is far out may go further by half of itself, but not past the largest.
    private static Formula Longest(Formula log, Formula step)
    {
        var reach = Max(LongestLogStep, (0.5 * Abs(log)) - NewtonAscent.LongestLogStep);
        var room = NewtonAscent.LargestLog - Select(Less(0, log * step), Abs(log), 0);
        return Min(reach, room) / Abs(step);
    }

    private Formula[] Gradient(Formula value) => Array.ConvertAll(Coordinates.Working, value.Derivative);

    private Formula[] Axis(int index) => [.. Coordinates.Working.Select((_, i) => (Formula)(i == index ? 1 : 0))];
}
