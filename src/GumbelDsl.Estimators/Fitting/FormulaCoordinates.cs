using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>A breakpoint, as one working coordinate sees it.</summary>
/// <param name="Reaching">From an x to the coordinate that puts the breakpoint there.</param>
/// <param name="Where">From a row's marks to whether it has this breakpoint; null if all rows do.</param>
internal sealed record BreakpointAxis(
    BreakpointKind Kind,
    int Coordinate,
    ScalarProgram Reaching,
    ScalarProgram? Where
);

/// <summary>
/// Logs of positive parameters and logits of those between 0 and 1. Where the model has a breakpoint, its position
/// takes the place of one parameter, so that the likelihood is smooth wherever those positions lie between the data.
/// </summary>
internal sealed class FormulaCoordinates : Coordinates
{
    public FormulaCoordinates(Objective objective)
        : this(objective, new Chart(objective.Model)) { }

    private FormulaCoordinates(Objective objective, Chart chart)
        : base(objective, chart.Working)
    {
        var model = objective.Model;
        var smooth = Enumerable.Range(0, model.Size).Where(i => !chart.IsPosition(i)).ToList();
        var values = smooth.ConvertAll(i => model.Free[i].Domain.FromLine(Working[i]));
        Natural = Array.ConvertAll(chart.Natural, own =>
            own.Substitute(smooth.Select(i => model.Variables[i]), values)
        );
        FromNatural = chart.FromNatural;
        Logarithmic = [.. model.Free.Select((parameter, i) => !chart.IsPosition(i) && parameter.Domain != Bounds.Real)];
        Breakpoints = [.. chart.Axes];
        var arguments = model.ArgumentsFor(Natural);
        Derivatives = new(objective, arguments, Working, row => Predictors.WithCurvature(WithinDomains(row), Working));
        WithSlopes = new(objective, arguments, Working, row => WithinDomains(row).WithDerivatives(Working, 1));
        Values = new(objective, arguments, Working, row => [WithinDomains(row)]);
        CheckedValues = new(objective, arguments, Working, row => [WithinDomains(row), Rounding.Of(row)]);
        CheckedDerivatives = new(objective, arguments, Working, row =>
            [.. Predictors.WithCurvature(WithinDomains(row), Working), Rounding.Of(row)]
        );
    }

    public override bool[] Logarithmic { get; }

    public override BreakpointAxis[] Breakpoints { get; }

    /// <summary>The objective with one derivative.</summary>
    public LikelihoodPrograms WithSlopes { get; }

    /// <summary>The objective alone.</summary>
    public LikelihoodPrograms Values { get; }

    /// <summary>The objective, and then how much of it may be rounding.</summary>
    public LikelihoodPrograms CheckedValues { get; }

    /// <summary>The same with two derivatives between them.</summary>
    public LikelihoodPrograms CheckedDerivatives { get; }

    public override Formula[] Natural { get; }

    protected override Formula[] FromNatural { get; }

    public override LikelihoodPrograms Derivatives { get; }

    // A parameter that is found from a breakpoint's position can leave its domain.
    private Formula WithinDomains(Formula row)
    {
        foreach (var (value, parameter) in Natural.Zip(Model.Free))
        {
            var (lower, upper) = parameter.Domain;
            if (value.Bounds.Lower < lower)
            {
                row = Formula.Select(Formula.Less(lower, value), row, double.NegativeInfinity);
            }
            if (value.Bounds.Upper > upper)
            {
                row = Formula.Select(Formula.Less(value, upper), row, double.NegativeInfinity);
            }
        }

        return row;
    }

    /// <summary>Exchanges parameters for the positions of breakpoints, one breakpoint at a time.</summary>
    private sealed class Chart
    {
        private static readonly Formula X = Formula.Variable("breakpoint at");

        private readonly Model model;

        public Chart(Model model)
        {
            this.model = model;
            Working = Formula.Variables("working", model.Size);
            Natural = [.. model.Variables];
            FromNatural = [.. model.Free.Select(parameter => parameter.Domain.ToLine(parameter.Variable))];
            var movable = model.Breakpoints.Where(breakpoint => breakpoint.Kind != BreakpointKind.EitherEdge);
            foreach (var breakpoint in movable.OrderBy(breakpoint => breakpoint.Kind == BreakpointKind.Bend))
            {
                var position = model.WithFixedValues(breakpoint.Position);
                var current = position.Substitute(model.Variables, Natural);
                if (!Exchange(breakpoint, position, current))
                {
                    Share(breakpoint, current);
                }
            }
        }

        public Formula[] Working { get; }

        /// <summary>In the positions and the parameters that are left.</summary>
        public Formula[] Natural { get; private set; }

        public Formula[] FromNatural { get; }

        public List<BreakpointAxis> Axes { get; } = [];

        public bool IsPosition(int coordinate) => Axes.Exists(axis => axis.Coordinate == coordinate);

        private bool Exchange(Breakpoint breakpoint, Formula position, Formula current)
        {
            foreach (var i in Enumerable.Range(0, model.Size).OrderBy(i => model.Free[i].Domain != Bounds.Real))
            {
                var coordinate = Formula.Variable(Working[i].Name, position.Bounds);
                if ((current - coordinate).RootIn(model.Variables[i]) is { } value)
                {
                    Natural = Array.ConvertAll(Natural, own => own.Substitute(model.Variables[i], value));
                    Working[i] = coordinate;
                    FromNatural[i] = position;
                    Axes.Add(new(breakpoint.Kind, i, new([X], X), model.RowsOf(breakpoint.Where)));
                    return true;
                }
            }

            return false;
        }

        // One coordinate may move several breakpoints, as in a uniform on (t, 2t).
        private void Share(Breakpoint breakpoint, Formula current)
        {
            var movers = current.DependsOn(model.Variables)
                ? []
                : Array.FindAll(Working, own => current.DependsOn(own));
            if (movers is [var coordinate] && (current - X).RootIn(coordinate) is { } value)
            {
                var axis = Array.IndexOf(Working, coordinate);
                Axes.Add(new(breakpoint.Kind, axis, new([X], value), model.RowsOf(breakpoint.Where)));
            }
        }
    }
}
