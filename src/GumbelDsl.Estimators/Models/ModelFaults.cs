using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Distributions.Typed;

namespace GumbelDsl.Estimators.Models;

/// <summary>Finds a level of the data at which parameters give no distribution.</summary>
internal sealed class ModelFaults(Model model)
{
    // A typed model's formulas are tried along their whole support, which is too slow for every value of a covariate.
    private const int MostThorough = 12;

    private readonly Levels levels = new();
    private readonly double[] all = new double[model.FixedValues.Length];

    /// <returns>What is wrong at the first such level, or null.</returns>
    /// <param name="isThorough">Whether to try a typed model's formulas against each other too.</param>
    public string? Describe(ReadOnlySpan<double> parameters, Sample sample, bool isThorough = false)
    {
        var family = model.Family;
        levels.Clear();
        model.Complete(parameters, all);
        foreach (var set in sample.Sets)
        {
            for (var row = 0; row < set.Count; row++)
            {
                var known = levels.Count;
                var conditions = set.Marks(row)[..model.Conditions.Length];
                if (levels.Of(conditions) < known)
                {
                    continue;
                }

                for (var i = 0; i < conditions.Length; i++)
                {
                    all[Array.IndexOf(family.Variables, model.Conditions[i])] = conditions[i];
                }

                var typed = isThorough && known < MostThorough ? family as CustomFamily : null;
                if ((family.Objection(all) ?? typed?.Check.FaultAt(all)?.Message) is { } fault)
                {
                    var level = model.Layout.Conditions.Zip(conditions.ToArray(), (name, value) =>
                        $"{name} = {TextCodes.Show(value)}"
                    );
                    return family is CustomFamily || conditions.IsEmpty
                        ? fault
                        : $"at {string.Join(", ", level)}, {fault}";
                }
            }
        }

        return null;
    }
}
