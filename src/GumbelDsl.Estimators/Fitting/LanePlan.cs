using System.Runtime.CompilerServices;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>The programs with which a <see cref="LaneFitter"/> climbs one model. Shared between threads.</summary>
internal sealed class LanePlan
{
    private const double LongestLogStep = 2;

    private static readonly ConditionalWeakTable<Model, LanePlan> Known = [];

    private readonly Formula[] hessian;
    private readonly NewtonFormulas newton;

    private LanePlan(Model model)
    {
        var size = model.Size;
        Coordinates = Coordinates.Of(model);
        hessian = Variables("hessian", size * (size + 1) / 2);
        newton = new(size, hessian);
        Start = new(model.Variables, [], Coordinates.PointAtParameters);
        var gradient = Variables("gradient", size);
        var step = newton.Solve(gradient);
        var longest = step.Where((_, i) => Coordinates.Logarithmic[i])
            .Select(Abs)
            .Aggregate((Formula)LongestLogStep, Max);
        var decrement = Select(newton.IsDefinite, newton.Covariance(gradient, gradient), double.NaN);
        Step = new([Variable("height"), .. gradient, .. hessian], [], [decrement, LongestLogStep / longest, .. step]);
    }

    public Coordinates Coordinates { get; }

    /// <summary>From the free parameters to a point.</summary>
    public RowProgram Start { get; }

    /// <summary>
    /// From a value and its derivatives to Newton's decrement, the share of the step to try, and the step. The first is
    /// NaN where the likelihood is not curved as at a maximum.
    /// </summary>
    public RowProgram Step { get; }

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
                .. slopes.SelectMany((row, i) => slopes[..(i + 1)].Select(column => newton.Covariance(row, column))),
            ];
            var inverse = new NewtonFormulas(size, Array.ConvertAll(covariance, entry => -entry));
            Formula Sum(Func<int, Formula> term) => Enumerable.Range(0, size).Select(term).Aggregate((a, b) => a + b);
            return
            [
                1 / inverse.Determinant,
                Sum(i => inverse.Covariance(Axis(i), Axis(i))),
                Sum(i => covariance[i * (i + 3) / 2]),
            ];
        }
    }

    public static LanePlan Of(Model model) => Known.GetValue(model, static model => new(model));

    /// <summary>
    /// Whether its likelihood is smooth and quick, and small enough for its algebra to be written out.
    /// </summary>
    public static bool Suits(Model model) =>
        model is { Size: > 0 and <= 10, Criterion: null } && !model.Seams.Any() && IsQuick(model.Family.Definition);

    /// <summary>Whether they hold no user's code, which may throw for one lane, and no integral.</summary>
    public static bool IsQuick(IEnumerable<Formula> formulas) =>
        !Nodes(formulas).Exists(node => node.Function is NumericFunction or Reduction);

    /// <summary>A function of the free parameters at the maximum, and its standard error.</summary>
    public (Formula Value, Formula Error) AtMaximum(Formula function)
    {
        var value = function.Substitute(Coordinates.Model.Variables, Coordinates.Natural);
        return (value, Sqrt(newton.Covariance(Gradient(value), Gradient(value))));
    }

    /// <summary>
    /// A program for <see cref="LaneFitter.Fit"/>. Its outputs are the formulas, then each coordinate's variance, then
    /// 1
    /// if the parameters lie inside their domains.
    /// </summary>
    public RowProgram Reporting(IEnumerable<Formula> formulas)
    {
        var model = Coordinates.Model;
        var variances = Enumerable.Range(0, model.Size).Select(i => newton.Covariance(Axis(i), Axis(i)));
        Formula isInside = 1;
        foreach (var (value, (_, (lower, upper), _)) in Coordinates.Natural.Zip(model.Free))
        {
            isInside = Select(Less(lower, value), Select(Less(value, upper), isInside, 0), 0);
        }

        return new([.. Coordinates.Inputs, .. hessian], [], [.. formulas, .. variances, isInside]);
    }

    private Formula[] Gradient(Formula value) => Array.ConvertAll(Coordinates.Working, value.Derivative);

    private Formula[] Axis(int index) => [.. Coordinates.Working.Select((_, i) => (Formula)(i == index ? 1 : 0))];
}
