using GumbelDsl.Runtime.Builtins;

namespace GumbelDsl.Runtime.Binding;

/// <summary>The names in force. Immutable, so a function keeps the meanings that its names had where it was defined.</summary>
internal sealed class Scope
{
    private readonly ImmutableDictionary<string, Value> values,
        functions;

    // A function's arguments are few and short-lived, so they form a chain in front of the dictionaries.
    private readonly Local? locals;

    private Scope(
        ImmutableDictionary<string, Value> values,
        ImmutableDictionary<string, Value> functions,
        Local? locals
    ) => (this.values, this.functions, this.locals) = (values, functions, locals);

    /// <summary>Only the built-in names.</summary>
    public static Scope Empty { get; } = new([], [], null);

    public IEnumerable<KeyValuePair<string, Value>> Definitions => values;

    public IEnumerable<string> Names => values.Keys.Concat(Catalogue.Entries.Keys);

    public bool Defines(string name) => values.ContainsKey(name);

    public Scope With(string name, Value value) =>
        new(
            values.SetItem(name, value),
            value is FunctionValue or UnknownValue ? functions.SetItem(name, value) : functions,
            locals
        );

    public Scope WithAll(IEnumerable<KeyValuePair<string, Value>> definitions) =>
        definitions.Aggregate(this, (scope, entry) => scope.With(entry.Key, entry.Value));

    public Scope WithLocal(string name, Value value) => new(values, functions, new(name, value, locals));

    /// <summary>In call position a name looks for a function first, past any values that shadow it.</summary>
    public Value? Find(string name, bool toCall = false)
    {
        for (var local = locals; local is not null; local = local.Outer)
        {
            if (local.Name == name && (!toCall || local.Value is FunctionValue or UnknownValue))
            {
                return local.Value;
            }
        }

        var found = (toCall ? functions : values).GetValueOrDefault(name)
            ?? Catalogue.Entries.GetValueOrDefault(name)?.Value;
        return toCall && found is not (FunctionValue or UnknownValue) ? Find(name) : found;
    }

    private sealed record Local(string Name, Value Value, Local? Outer);
}
