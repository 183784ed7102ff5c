using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions;
using GumbelDsl.Estimators.Formulas;

namespace GumbelDsl.Estimators.Models;

/// <summary>A family with some of its parameters fixed. Immutable, and shared between threads with what it has compiled.</summary>
internal sealed class Model
{
    private readonly Lazy<bool> hasOneMaximum;

    /// <param name="family">The family.</param>
    /// <param name="fixedValues">One for each parameter; NaN leaves it free.</param>
    public Model(Family family, double[]? fixedValues = null)
    {
        Family = family;
        FixedValues = fixedValues ?? [.. family.Parameters.Select(_ => double.NaN)];
        FreeIndices = [.. Enumerable.Range(0, FixedValues.Length).Where(i => double.IsNaN(FixedValues[i]))];
        Free = Array.ConvertAll(FreeIndices, i => family.Parameters[i]);
        Variables = Array.ConvertAll(Free, parameter => parameter.Variable);
        Arguments = ArgumentsFor(Variables);
        hasOneMaximum = new(() => Concavity.IsKnown(this), LazyThreadSafetyMode.PublicationOnly);
    }

    public Family Family { get; }

    public double[] FixedValues { get; }

    public int[] FreeIndices { get; }

    public Parameter[] Free { get; }

    /// <summary>The number of free parameters.</summary>
    public int Size => Free.Length;

    /// <summary>The free parameters, as variables.</summary>
    public Formula[] Variables { get; }

    /// <summary>All the family's parameters: variables or constants.</summary>
    public Formula[] Arguments { get; }

    public string Key => $"{Family.Key}({string.Join(',', Arguments.AsEnumerable())})";

    /// <summary>The family's seams that move with a free parameter.</summary>
    public IEnumerable<Seam> Seams => Family.Seams.Where(seam => WithFixedValues(seam.Position).DependsOn(Variables));

    /// <summary>Whether any local maximum of this sample's likelihood is known to be the highest.</summary>
    public bool HasOneMaximum(Sample sample) =>
        hasOneMaximum.Value || (Family.IsExponentialFamily && sample.IsComplete);

    /// <summary>A formula in the family's parameters, as one in the free parameters.</summary>
    public Formula WithFixedValues(Formula formula) => formula.Substitute(Family.Variables, Arguments);

    public Formula[] ArgumentsFor(Formula[] free) =>
        [.. FixedValues.Select((value, i) => double.IsNaN(value) ? free[Array.IndexOf(FreeIndices, i)] : value)];

    public void Complete(ReadOnlySpan<double> free, Span<double> all)
    {
        FixedValues.CopyTo(all);
        for (var i = 0; i < Size; i++)
        {
            all[FreeIndices[i]] = free[i];
        }
    }

    /// <summary>One of the family's guesses, for the free parameters only.</summary>
    public bool Guess(in DataSummary data, int attempt, Span<double> free)
    {
        Span<double> all = stackalloc double[FixedValues.Length];
        var more = Family.Guess(data, attempt, all);
        for (var i = 0; i < Size; i++)
        {
            free[i] = all[FreeIndices[i]];
        }

        return more;
    }

    public override string ToString() =>
        Size == FixedValues.Length
            ? Family.Name
            : $"{Family.Name}({string.Join(", ", Family.Parameters.Zip(FixedValues).Where(pair => !double.IsNaN(pair.Second)).Select(pair => Invariant($"{pair.First.Name} = {pair.Second}")))})";
}
