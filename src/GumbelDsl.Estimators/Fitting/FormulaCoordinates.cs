using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>A seam, as one working coordinate sees it.</summary>
/// <param name="Kind">What lies on its sides.</param>
/// <param name="Coordinate">Which coordinate moves it.</param>
/// <param name="Reaching">From an x to the coordinate that puts the seam there.</param>
/// <param name="Where">From a row's marks to whether it has this seam; null if all rows do.</param>
internal sealed record SeamAxis(SeamKind Kind, int Coordinate, ScalarProgram Reaching, ScalarProgram? Where);

/// <summary>
/// Logs of positive parameters and logits of those between 0 and 1. Where the model has a seam, its position takes the
/// place of one parameter, so that the likelihood is smooth wherever those positions lie between the data.
/// </summary>
internal sealed class FormulaCoordinates : Coordinates
{
    public FormulaCoordinates(Model model)
        : this(model, new Chart(model)) { }

    private FormulaCoordinates(Model model, Chart chart)
        : base(model, chart.Working)
    {
        var smooth = Enumerable.Range(0, model.Size).Where(i => !chart.IsPosition(i)).ToList();
        var values = smooth.ConvertAll(i => model.Free[i].Domain.FromLine(Working[i]));
        Natural = Array.ConvertAll(chart.Natural, own =>
            own.Substitute(smooth.Select(i => model.Variables[i]), values)
        );
        FromNatural = chart.FromNatural;
        Logarithmic = [.. model.Free.Select((parameter, i) => !chart.IsPosition(i) && parameter.Domain != Bounds.Real)];
        Seams = [.. chart.Axes];
        var arguments = model.ArgumentsFor(Natural);
        Derivatives = new(model, arguments, Working, row => WithinDomains(row).WithDerivatives(Working, 2));
        Values = new(model, arguments, Working, row => [WithinDomains(row)]);
    }

    public override bool[] Logarithmic { get; }

    public override SeamAxis[] Seams { get; }

    /// <summary>The log-likelihood alone.</summary>
    public LikelihoodPrograms Values { get; }

    public override Formula[] Natural { get; }

    public override LikelihoodPrograms ForLanes => Derivatives;

    protected override Formula[] FromNatural { get; }

    private LikelihoodPrograms Derivatives { get; }

    public override Likelihood CreateLikelihood() => new FormulaLikelihood(Model.Size, Derivatives);

    // A parameter that is found from a seam's position can leave its domain.
    private Formula WithinDomains(Formula row)
    {
        foreach (var (value, parameter) in Natural.Zip(Model.Free))
        {
            var (lower, upper) = parameter.Domain;
            row =
                value.Bounds.Lower < lower
                    ? Formula.Select(Formula.Less(lower, value), row, double.NegativeInfinity)
                    : row;
            row =
                value.Bounds.Upper > upper
                    ? Formula.Select(Formula.Less(value, upper), row, double.NegativeInfinity)
                    : row;
        }

        return row;
    }

    /// <summary>Exchanges parameters for the positions of seams, one seam at a time.</summary>
    private sealed class Chart
    {
        private static readonly Formula X = Formula.Variable("seam at");

        private readonly Model model;

        public Chart(Model model)
        {
            this.model = model;
            Working = Formula.Variables("working", model.Size);
            Natural = [.. model.Variables];
            FromNatural = [.. model.Free.Select(parameter => parameter.Domain.ToLine(parameter.Variable))];
            foreach (
                var seam in model
                    .Seams.Where(seam => seam.Kind != SeamKind.EitherEdge)
                    .OrderBy(seam => seam.Kind == SeamKind.Bend)
            )
            {
                var position = model.WithFixedValues(seam.Position);
                var current = position.Substitute(model.Variables, Natural);
                if (!Exchange(seam, position, current))
                {
                    Share(seam, current);
                }
            }
        }

        public Formula[] Working { get; }

        /// <summary>In the positions and the parameters that are left.</summary>
        public Formula[] Natural { get; private set; }

        public Formula[] FromNatural { get; }

        public List<SeamAxis> Axes { get; } = [];

        public bool IsPosition(int coordinate) => Axes.Exists(axis => axis.Coordinate == coordinate);

        private bool Exchange(Seam seam, Formula position, Formula current)
        {
            foreach (var i in Enumerable.Range(0, model.Size).OrderBy(i => model.Free[i].Domain != Bounds.Real))
            {
                var coordinate = Formula.Variable(Working[i].Name, position.Bounds);
                if ((current - coordinate).RootIn(model.Variables[i]) is { } value)
                {
                    Natural = Array.ConvertAll(Natural, own => own.Substitute(model.Variables[i], value));
                    (Working[i], FromNatural[i]) = (coordinate, position);
                    Axes.Add(new(seam.Kind, i, new([X], X), model.RowsOf(seam.Where)));
                    return true;
                }
            }

            return false;
        }

        // One coordinate may move several seams, as in a uniform on (t, 2t).
        private void Share(Seam seam, Formula current)
        {
            if (
                Array.FindAll(Working, own => current.DependsOn(own)) is [var coordinate]
                && !current.DependsOn(model.Variables)
                && (current - X).RootIn(coordinate) is { } value
            )
            {
                Axes.Add(new(seam.Kind, Array.IndexOf(Working, coordinate), new([X], value), model.RowsOf(seam.Where)));
            }
        }
    }
}
