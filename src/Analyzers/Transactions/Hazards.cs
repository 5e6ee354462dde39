namespace Stm.Analyzers;

/// <summary>Searches for what must not happen in a transaction.</summary>
/// <remarks>Changing <c>this</c> or an argument is harmless if the attempt made that object, so each caller in turn says whose it is.</remarks>
internal sealed class Hazards : Search
{
    // A body inside a method is checked where it is written. A method that asks whether it is in a transaction is taken to know.
    public override IEnumerable<IOperation> Steps(IOperation code) =>
        code.Descendants().Any(operation => operation is IPropertyReferenceOperation { Property: { Name: "IsInTransaction" } test } && test.IsInLibrary())
            ? []
            : code.Walk(inner => Function.RunsInPlace(inner) && !Transaction.IsBody(inner));

    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function)
    {
        var transaction = new Transaction(function!);
        return (Bypasses.Find(operation) ?? Effects.Find(operation, transaction) ?? Mutations.Find(operation, transaction)
            ?? StaticInitializers.Find(operation, function!)) is { } finding ? [finding] : [];
    }

    // A local function of the caller's own may capture what the attempt made, so it is judged in place or not at all.
    protected override bool Follows(Call call, Function callee, Function? caller) => !callee.Symbol.IsDeclaredIn(caller!.Symbol);

    protected override Finding? Carry(Finding finding, Call call, Function? caller) => finding.Owner switch
    {
        < Owner.This => finding,
        var owner when (owner == Owner.This ? call.Instance : call.Argument(owner - Owner.FirstArgument)) is { } given
            && new Transaction(caller!).OwnerOfObject(given) is var actual and >= Owner.Outside => finding.As(finding.Kind, actual),
        _ => null,
    };

    // A function that takes a Tx gets its own warnings, except for those that depend on what it is given.
    protected override bool Keeps(Finding finding, Function function) => finding.Owner >= Owner.This || !Transaction.IsBody(function);
}
