using System.Collections.Concurrent;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Models;

/// <summary>
/// What a fit maximises: a sum, over rows made from the sample, of a term in the parameters. Immutable.
/// </summary>
internal abstract class Objective(Model model)
{
    private readonly ConcurrentDictionary<(int, double), Objective> faces = [];

    public Model Model => model;

    /// <summary>Of its rows, which may have columns of its own after the model's marks.</summary>
    public virtual RowLayout Layout => model.Layout;

    /// <summary>A variable for each mark of the layout.</summary>
    public Formula[] Marks => field ??= [.. model.Marks, .. Layout.Added.Select(name => Formula.Variable(name))];

    /// <summary>Whether it is level over much of its range, where a climb that ends proves nothing.</summary>
    public virtual bool HasPlateaus => false;

    private double[] FixedBreaks =>
        field ??= [
            .. model
                .Law.Breaks.Where(at => at.IsConstant && model.Family.Support.HasInside(at.Value))
                .Select(at => at.Value)
                .Distinct()
                .Order(),
        ];

    /// <summary>A row's bounds, then its marks.</summary>
    public Formula[] Columns(RowKind kind) =>
        kind == RowKind.Interval ? [model.Family.X, model.UpperEnd, .. Marks] : [model.Family.X, .. Marks];

    /// <summary>What a row adds, in its columns, given the family's parameters.</summary>
    public abstract Formula Term(RowKind kind, Formula[] arguments);

    /// <summary>Whether any local maximum on these rows is proved to be the highest.</summary>
    public virtual bool HasOneMaximum(Sample rows) => false;

    /// <summary>Makes the rows of one sample after another, on one thread.</summary>
    public virtual SupportedRows CreateRows() => new(model.Family.Space);

    /// <summary>Condenses such rows, on one thread.</summary>
    public Sketch CreateSketch() =>
        new(model.Family.Support, Layout, FixedBreaks)
        {
            Truncation = this is Likelihood && Layout.IsTruncated ? new(model.Family.Support, Layout) : null,
        };

    /// <summary>A fit's reason for a failure, in this objective's terms.</summary>
    public virtual Reason Restate(Reason failure, Sample sample) => failure;

    /// <summary>The same with a parameter held at an end of its range. It is made once, and so compiled once.</summary>
    public Objective Holding(int parameter, double end) =>
        faces.GetOrAdd(
            (parameter, end),
            static (face, whole) => whole.For(whole.Model.Holding(face.Item1, face.Item2)),
            this
        );

    protected abstract Objective For(Model other);
}

internal class Likelihood(Model model) : Objective(model)
{
    public override Formula Term(RowKind kind, Formula[] arguments) => new RowTerms(Model, arguments).Of(kind);

    public override bool HasOneMaximum(Sample rows) => Model.HasOneMaximum(rows);

    protected override Objective For(Model other) => other.Likelihood;
}

/// <summary>The product of spacings, which is the likelihood of the <see cref="Spacings"/>.</summary>
internal sealed class ProductOfSpacings(Model model) : Likelihood(model.ForSpacings)
{
    public override SupportedRows CreateRows() => new SpacedRows(Model);

    public override Reason Restate(Reason failure, Sample sample) =>
        failure.Code switch
        {
            Why.Overflow or Why.NoStart or Why.NoDistribution or Why.AtOpenEnd => failure,
            _ when sample.Exact.Count < Model.Size => Why.TooFewSpacings,
            Why.Undetermined or Why.Drifts => failure,
            Why.Blocked => Why.SpacingsBlocked,
            _ => Why.SpacingsRidge,
        };

    protected override Objective For(Model other) => other.Spacings;

    private sealed class SpacedRows(Model model) : SupportedRows(model.Family.Space)
    {
        private readonly Spacings spacings = new(model.Layout);

        public override Reason? Load(Sample sample)
        {
            if (sample.Exact.Count == 0 || FirstOutside(sample, model.Family.Space) is not null)
            {
                return sample.Exact.Count == 0 ? Why.NoSpacings : Why.OutsideSupport;
            }

            // The spacings depend on the CDF at these points alone, and so cannot fix more parameters than that.
            var points = sample.Exact.Count + sample.Left.Count + (2 * sample.Intervals.Count);
            foreach (var time in sample.Right.Values)
            {
                points += model.IsPlain && sample.Exact.Values.Contains(time) ? 0 : 1;
                if (points >= model.Size)
                {
                    break;
                }
            }

            if (points < model.Size)
            {
                return Why.TooFewSpacings;
            }

            spacings.Load(sample);
            return base.Load(spacings.Rows);
        }
    }
}
