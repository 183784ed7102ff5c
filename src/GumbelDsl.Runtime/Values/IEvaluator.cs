using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;

namespace GumbelDsl.Runtime.Values;

/// <summary>What a function may ask of the evaluator that calls it.</summary>
internal interface IEvaluator
{
    Surroundings Surroundings { get; }

    DiagnosticBag Diagnostics { get; }

    /// <summary>Inside a branch that may not be taken, where a result that is not a number is no error yet.</summary>
    bool IsSpeculating { get; }

    Value Apply(FunctionValue function, TextSpan span, params Value[] arguments);

    /// <summary>Checks an expression, then evaluates it.</summary>
    Operand Resolve(Expression expression, Scope scope, string role);

    /// <summary>The value or function that a <c>let</c> names.</summary>
    Value Define(string name, ImmutableArray<NameSyntax>? parameters, Expression body, Scope scope);
    Value EvaluateBody(Expression body, Scope scope, TextSpan call);

    /// <summary>Accounts for a list before it is made.</summary>
    int Reserve(double length, TextSpan span);

    void CountFormulaNode(TextSpan span);

    void Count(long cost, TextSpan span);
}
