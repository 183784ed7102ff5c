using System.Collections.Concurrent;
using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Models;
using GumbelDsl.Estimators.Results;

namespace GumbelDsl.Estimators.Methods;

/// <summary>
/// What to compute from each sample. A fit applies it once and a simulation many times. Shared between threads.
/// </summary>
internal sealed class Analysis(
    Model model,
    Target[] targets,
    Method[] methods,
    SampleShape shape,
    Confidence? confidence = null
)
{
    private ConcurrentDictionary<object, object> shared = new();
    private ScalarProgram? values;
    private Analysis? ofSpacings;
    private Analysis? ofResamples;

    public Model Model { get; } = model;

    public Target[] Targets { get; } = targets;

    public Method[] Methods { get; } = methods;

    public SampleShape Shape { get; } = shape;

    public Confidence Confidence { get; } = confidence ?? Confidence.Usual;

    /// <summary>Variables drawn afresh in each replication, on which a prior may depend.</summary>
    public Formula[] Drawn { get; init; } = [];

    public bool IsOfResamples { get; private init; }

    /// <summary>
    /// Whether a simulation is to average each method's <see cref="Method.OfTargets"/>, which takes time.
    /// </summary>
    public bool AveragesRisks { get; init; }

    /// <summary>Methods times targets.</summary>
    public int Slots => Methods.Length * Targets.Length;

    /// <summary>What else a simulation averages. Each has a slot, after those of the methods and targets.</summary>
    public FurtherSlot[] Further => field ??= [.. Methods.SelectMany(FurtherOf)];

    /// <summary>The same targets, for the rows of a product of spacings, and with no methods.</summary>
    public Analysis OfSpacings =>
        ofSpacings ??= new(Model.ForSpacings, Targets, [], Shape with { Kinds = Enum.GetValues<RowKind>() }, Confidence)
        {
            Drawn = Drawn,
        };

    private Target[] WithoutForecasts => Array.ConvertAll(Targets, target => target with { Forecast = null });

    public Predictor[] CreatePredictors() =>
        [.. Targets.Index().Where(own => own.Item.Forecast is not null).Select(own => new Predictor(this, own.Index))];

    /// <summary>
    /// One copy of something that is costly to build, for all threads. It may depend only on what <see
    /// cref="TryShareWith"/> compares.
    /// </summary>
    public T Shared<T>(object key, Func<T> create)
        where T : class => (T)shared.GetOrAdd(key, static (_, own) => own(), create);

    /// <summary>
    /// Takes up another's plans if they would be the same, as they are where only n or the truth differs.
    /// </summary>
    public bool TryShareWith(Analysis other)
    {
        var isAlike =
            Model == other.Model
            && Confidence == other.Confidence
            && Targets.SequenceEqual(other.Targets)
            && Methods.SequenceEqual(other.Methods)
            && Shape.OfResamples.Kinds.SequenceEqual(other.Shape.OfResamples.Kinds);
        shared = isAlike ? other.shared : shared;
        return isAlike;
    }

    /// <summary>Lets go of what was built for it, which a design of thousands of cells cannot all keep.</summary>
    public void Release()
    {
        shared = new();
        values = null;
        ofSpacings = null;
        ofResamples = null;
    }

    /// <summary>Another for the same draws, such as one that a method needs on its way.</summary>
    public Analysis Beside(Model other, Target[] wanted, SampleShape rows, Confidence? level = null) =>
        new(other, wanted, [], rows, level ?? Confidence) { Drawn = Drawn };

    /// <summary>The same for its resamples: without its predictions, and with no methods.</summary>
    public Analysis OfResamples =>
        ofResamples ??= new(Model, WithoutForecasts, [], Shape.OfResamples, Confidence)
        {
            Drawn = Drawn,
            IsOfResamples = true,
        };

    public static Target[] ParameterTargets(Model model) =>
        Array.ConvertAll(model.Free, parameter => new Target(parameter.Name, parameter.Variable));

    /// <summary>Which free parameter a target is, or -1.</summary>
    public int ParameterOf(int target) => Array.IndexOf(Model.Variables, Targets[target].Formula);

    /// <summary>Reports every target at the given values of the free parameters.</summary>
    public void PlugIn(ReadOnlySpan<double> parameters, Span<Finding> findings)
    {
        Span<double> results = stackalloc double[Targets.Length];
        (values ??= new(Model.Variables, Array.ConvertAll(Targets, target => target.Formula))).Evaluate(
            parameters,
            results
        );
        for (var target = 0; target < results.Length; target++)
        {
            findings[target] = Finding.Estimate(results[target]);
        }
    }

    private IEnumerable<FurtherSlot> FurtherOf(Method method, int index) =>
        [
            .. from measure in method.OfSample
            where measure is not (Measure.Statistic or Measure.Df)
            select new FurtherSlot(index, -1, measure == Measure.P ? Measure.Rejected : measure),
            .. from target in Enumerable.Range(0, AveragesRisks ? Targets.Length : 0)
            where Targets[target].Forecast is null
            from measure in method.OfTargets
            select new FurtherSlot(index, target, measure),
        ];
}

/// <param name="Target">-1 for the sample as a whole.</param>
internal sealed record FurtherSlot(int Method, int Target, Measure Measure);
