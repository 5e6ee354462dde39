namespace Stm;

/// <summary>Unwinds a body that cannot go on. The verdict is in the log, so catching this changes nothing.</summary>
internal sealed class AbortSignalException(string message) : Exception(message)
{
    public static AbortSignalException Retry() =>
        new("The transaction is waiting, and will run again. This is not an error: let it pass.");

    public static AbortSignalException Abandon() =>
        new("This attempt of the transaction cannot commit and is being discarded. This is not an error: let it pass.");
}
