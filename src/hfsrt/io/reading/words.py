"""The words of headers, in a few languages. Accents and letter case are folded away.

They only settle what the contents cannot: a table in any other language is read by its shape.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache


def fold(text: str) -> str:
    """Without case and accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold().replace("ł", "l")
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


@lru_cache(maxsize=1 << 17)
def key(name: str) -> str:
    """Names are compared without regard to case, spacing and punctuation."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "", folded) or folded


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in _words(words)}


def phrases(meanings: dict[str, str]) -> dict[str, tuple[str, int]]:
    """With their ranks: of several columns for one role, the earliest phrase wins."""
    return {
        fold(phrase): (meaning, rank)
        for meaning, text in meanings.items()
        for rank, phrase in enumerate(text.split(","))
    }


# Times that each stage has. These count beside a stage's name.
STAGE_WORDS = _by_word(
    {
        "processing": "processing process proc duration bearbeitung bearbeitungszeit "
        "bearbeitungsdauer "
        "dauer laufzeit prozesszeit durée duración durata duração duur procesamiento proceso "
        "traitement lavorazione processamento bewerkingstijd süre длительность 加工时间",
        "removal": "removal remove unload unloading cleaning clean cleanup cleandown teardown "
        "washdown dismantling reinigung reinigungszeit abrüsten abrüstzeit entladen nettoyage "
        "démontage déchargement limpieza desmontaje descarga pulizia limpeza reiniging czyszczenie",
        "setup": "setup changeover rüsten rüstzeit ruestzeit réglage préparation preparación "
        "attrezzaggio preparação insteltijd omsteltijd przezbrojenie наладка 准备时间",
        "transport": "transport transfer travel move moving transit transportzeit transporte "
        "trasporto transfert traslado",
    }
)
# These count only alone, or with a stage's number.
SHORT_WORDS = _by_word(
    {
        "processing": "p pt run runtime cycle",
        "removal": "rm rem",
        "setup": "s su",
        "transport": "t tr",
    }
)
# Beside a name, these make a time of its stage, if nothing plainer does.
TIME_WORDS = _words(
    "time times run runtime cycle zeit temps tiempo tempo tijd czas tid aika время 时间 時間 工时"
)
WHOLE = phrases(
    {
        "job": "job,jobs,order,orders,work order,production order,name,id,lot,batch,wo,mo,po,so,"
        "sales order,shop order,workorder,jobid,orderid,auftrag,auftragsnummer,auftragsnr,"
        "fertigungsauftrag,commande,ordre,ordre fabrication,pedido,orden,trabajo,ordine,commessa,"
        "ordem,opdracht,zlecenie,sipariş,iş,заказ,订单,工单,工件,注文,ジョブ,charge,lote,ticket,task,"
        "tâche,tarea,manufacturing order,reference,j",
        "product": "part,product,item,sku,article,material,model,produkt,artikel,teil,produit,"
        "pièce,"
        "producto,artículo,pieza,prodotto,articolo,produto,wyrób,ürün,изделие,产品,製品",
        "position": "line,order line,pos,position,posición,ligne,riga",
        "row": "no,nr,n,num,number,row,index,idx,sn,s no,sl no,sr no,serial,lfd,lfd nr,nummer,"
        "numéro,unnamed 0,lp,序号",
        "stage": "stage,step,station,operation,op,oper,phase,process step,routing step,stufe,"
        "vorgang,arbeitsgang,arbeitsschritt,schritt,étape,opération,etapa,operación,fase,"
        "operazione,operação,bewerking,operacja,etap,операция,工序,工程",
        "centre": "work center,work centre,workcenter,workcentre,wc,workstation,work station,"
        "work ctr,wrk ctr,cell,work cell,machine group,resource group,department,arbeitsplatz,"
        "poste,poste travail,poste charge,centro trabajo,centro lavoro,"
        "reparto,stanowisko",
        "machine": "machine,allowed machines,allowed machine,eligible machines,assigned machine,"
        "usable machines,possible machines,alternative machines,fixed machine,machine list,"
        "resource,equipment,"
        "maschine,anlage,máquina,macchina,maszyna,makine,станок,机器,设备,機械",
        "sequence": "seq,sequence,op seq,operation seq,operation sequence,step seq,step order,"
        "operation order,stage order,routing seq,reihenfolge,folge,afo,avo,séquence,secuencia,"
        "sequenza,sequência,volgorde",
        "release": "release,r,released,arrival,ready,earliest start,earliest,head,not before,"
        "material ready,material available,materials available,material availability,"
        "material arrival,freigabe,frühester start,ankunft,disponibilité,llegada,liberación,"
        "rilascio",
        "due": "due,d,deadline,due by,due on,promise,promised,required,required by,requested,"
        "need by,"
        "needed by,need,needed,ship,ship by,shipping,deliver by,finish by,complete by,"
        "latest finish,requested delivery,promised delivery,customer due,order due,"
        "termin,liefertermin,lieferdatum,fällig,fällig am,fälligkeit,endtermin,wunschtermin,frist,"
        "échéance,livraison,délai,limite,entrega,vencimiento,plazo,consegna,scadenza,prazo,"
        "leverdatum,termin realizacji,teslim,срок,交期,交货期,納期",
        "deadline": "must finish by,must ship by,must end by,firm due,hard deadline,firm deadline",
        "delivery": "delivery,q,tail",
        "quantity": "quantity,qty,order qty,order quantity,qty ordered,pieces,pcs,units,lot size,"
        "batch size,amount,count,demand,menge,stückzahl,stück,losgröße,anzahl,quantité,qté,"
        "cantidad,"
        "quantità,quantidade,qtd,aantal,ilość,miktar,adet,количество,数量",
        "completed": "quantity completed,qty completed,completed qty,completed quantity,qty done,"
        "quantity done,done qty,done quantity,produced,qty produced,quantity produced,produced qty,"
        "produced quantity,confirmed qty,confirmed quantity,qty finished,finished qty,qty made,"
        "qty complete,pieces done,already made,gutmenge,gefertigte menge,quantité produite",
        "base": "base quantity,base qty,basis quantity,per quantity,per qty,time basis,basismenge,"
        "bezugsmenge,quantité base,cantidad base",
        "lot": "transfer lot,transfer batch,transfer quantity,transfer qty,transfer lot size,"
        "send ahead quantity,send ahead qty,transportlos,weitergabemenge",
        "status": "status,state,order status,order state,job status,wo status,op status,"
        "operation status,step status,system status,zustand,statut,état,estado,stato",
        "parent": "parent order,parent,parent job,parent wo,goes into,superior order,next order,"
        "assembly order,successor,übergeordneter auftrag,nachfolger",
        "unit": "unit,uom,unit measure,einheit,zeiteinheit,unité,unidad,unità,unidade,eenheid",
        "family": "family,product family,setup family,setup group,familie,famille,familia,famiglia",
        "weight": "weight,w,priority weight,gewichtung",
        "priority": "priority,prio,priorität,priorité,prioridad,priorità,prioridade,rank",
        "after": "after,predecessor,predecessors,predecessor steps,predecessor step,"
        "predecessor order,"
        "predecessor operations,previous order,after order,after step,depends on,waits for,follows,"
        "vorgänger,après",
        "label": "customer,client,description,comment,comments,note,notes,remark,remarks,"
        "owner,operator,kunde,bezeichnung,beschreibung,bemerkung,cliente,descripción,klant,colour,"
        "color,farbe",
        "machines": "machines,machine count,number machines,no machines,num machines,n machines,"
        "parallel machines,machines available,available machines,stations,capacity,maschinen,"
        "anzahl maschinen,maschinenanzahl,nombre machines,nb machines,máquinas,número máquinas,"
        "macchine,aantal machines",
        "start": "start",
        "available": "available,available from,free from,busy until,busy till,occupied until,"
        "verfügbar ab,frei ab,belegt bis,disponible,disponible desde",
        "removal_needs_job": "removal needs job",
        "setup_needs_job": "setup needs job",
        "version": "plan version",
    }
)
FILLERS = _words(
    "time times date at of for after de du di da del datum fecha data temps tiempo tempo"
)
DATE_WORDS = _words("date datum fecha data termin liefertermin lieferdatum leverdatum")
NUMBER_WORDS = ("id", "no", "nr", "number", "name", "num", "code", "ref", "nummer", "n")
WEEK_WORDS = _words("week wk cw kw woche kalenderwoche lieferwoche semaine semana settimana")
# A column with one of these holds no time on a machine, whatever else its header says.
NO_TIME_WORDS = _words(
    "cost costs price rate eur usd gbp chf value revenue profit margin penalty kosten preis wert "
    "rüstkosten coût prix costo coste precio prezzo custo preço ref reference code id no nr "
    "number nummer qty quantity count pcs kg weight mm cm temp temperature speed yield scrap "
    "percent efficiency operators workers crew staff year month version revision rev priority"
)
OTHER_TIME_WORDS = _words(
    "total sum lead wait waiting queue slack start end finish completion elapsed actual flow idle "
    "late lateness tardiness makespan gesamt gesamtzeit summe wartezeit liegezeit durchlaufzeit"
)
TOTAL_WORDS = _words(
    "total totals subtotal totale totaal totalt sum summe somme suma soma somma summa gesamt "
    "gesamtzeit gesamtsumme insgesamt zwischensumme ergebnis razem toplam celkem итого всего 合计 "
    "合計 总计 小计 \u03c3 ∑"
)
STATISTIC_WORDS = _words(
    "average avg mean median min max minimum maximum mittelwert durchschnitt moyenne promedio media"
)
TRUTH = dict.fromkeys(_words("yes true y 1 x ja oui si sim wahr"), True)
TRUTH |= dict.fromkeys(_words("no false n 0 nein non nao falsch -"), False)
QUANTITY_WORDS = _words("quantity qty menge quantité cantidad")
# Beside one of those: it is what must be made, and what is left of that.
TO_MAKE_WORDS = _words(
    "to produce make order ordered operation op planned plan required total target"
)
OPEN_WORDS = _words("open remaining outstanding left balance rest offen offene restmenge")
BATCH_WORDS = _words("batch load charge chargengröße")
# An order or an operation in one of these states needs no more work.
FINISHED_WORDS = _words(
    "done finished complete completed closed cancelled canceled cancel shipped delivered void "
    "deleted teco clsd cnf dlfl dlv fertig erledigt abgeschlossen beendet storniert geliefert "
    "terminé terminée annulé annulée clôturé fait terminado terminada finalizado finalizada "
    "cancelado cancelada cerrado cerrada hecho completato chiuso annullato concluído gereed "
    "geannuleerd zakończone anulowane"
)
UNFINISHED_WORDS = _words("not partly partially partial part nicht teilweise non no pcnf")
OPEN_STATES = _words(
    "open released confirmed planned ready waiting pending new firm started progress running "
    "active scheduled draft offen freigegeben geplant ouvert abierto"
)
# These mark what has happened, and not what is planned.
REPORTED_WORDS = _words("actual actuals real spent logged booked reported ist istzeit réelle réel")
