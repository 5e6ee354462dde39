namespace Stm;

/// <summary>A transaction was started inside the body of another.</summary>
public sealed class NestedAtomicallyException : InvalidOperationException
{
    /// <summary>Creates the exception, with a message that says how to compose transactions.</summary>
    public NestedAtomicallyException()
        : base("A transaction cannot start inside another. To make the two one transaction, pass tx on instead of calling Atomic again; "
            + "to run the second after the first commits, use tx.OnCommit.")
    {
    }
}
